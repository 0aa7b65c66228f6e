// The build takes three.js from the system, by aliases, and an alias cannot begin with another.
declare module "orbit-controls" {
  export * from "three/examples/jsm/controls/OrbitControls";
}
