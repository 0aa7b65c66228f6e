// The surface in 3D, from a side that the user chooses.

import * as three from "three";
import { OrbitControls } from "orbit-controls";
import type { Mesh, Surface } from "../service/messages";
import { box, button, canvas, setText } from "../ui/dom";
import { rendererOn, resize } from "./graphics";
import { type Paint, SurfaceModel } from "./surface_model";

// In the scene, the surface is about 1 across, and the real camera looks at it from +z.
const home = new three.Spherical(2.7, 1.22, 0.7);
const [nearest, furthest] = [0.6, 10];
const keys: Record<string, (view: three.Spherical) => void> = {
  ArrowLeft: (view) => (view.theta += 0.15),
  ArrowRight: (view) => (view.theta -= 0.15),
  ArrowUp: (view) => (view.phi += 0.15),
  ArrowDown: (view) => (view.phi -= 0.15),
  "+": (view) => (view.radius /= 1.15),
  "=": (view) => (view.radius /= 1.15),
  "-": (view) => (view.radius *= 1.15),
  Home: (view) => view.copy(home),
};

export class SpacePane {
  private readonly canvas = canvas("space");
  private readonly renderer = rendererOn(this.canvas);
  private readonly scene = new three.Scene();
  private readonly camera = new three.PerspectiveCamera(35, 1, 0.05, 50);
  private readonly controls = new OrbitControls(this.camera, this.canvas);
  private readonly light = new three.DirectionalLight();
  private readonly ambient = new three.AmbientLight();
  private model?: SurfaceModel;
  private size = 1;
  /** In the camera frame. It trails the surface, so that motion shows and yet stays in view. */
  private centre?: three.Vector3;

  constructor() {
    const floor = new three.GridHelper(2.4, 12, 0x364251, 0x2a3441);
    floor.position.y = -0.7;
    this.light.position.set(-0.3, 0.8, 1);
    this.scene.add(floor, this.light, this.ambient);
    Object.assign(this.controls, {
      enablePan: false,
      enableKeys: false,
      minDistance: nearest,
      maxDistance: furthest,
    });
    this.controls.addEventListener("change", () => this.render());
    this.canvas.addEventListener("keydown", (event) => {
      const change = keys[event.key];
      if (!change || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      this.turn(change);
    });
    button("space-reset").addEventListener("click", () => this.turn((view) => view.copy(home)));
    new ResizeObserver(() => this.render()).observe(this.canvas);
    this.turn((view) => view.copy(home));
    if (!this.renderer) {
      setText(
        "space-empty",
        "This browser has no WebGL, so it cannot draw the mesh. Turn on its hardware acceleration, or use another.",
      );
    }
  }

  setSurface(surface?: Surface): void {
    this.model?.dispose();
    this.model = surface && new SurfaceModel(surface, new three.MeshLambertMaterial());
    this.size = surface?.size ?? 1;
    this.centre = undefined;
    if (this.model) this.scene.add(this.model);
    this.showShape(false);
  }

  draw(mesh: Mesh | undefined, paint: Paint): void {
    const { model } = this;
    if (!model) return;
    // An old shape would pass for this frame's.
    model.visible = mesh !== undefined;
    if (mesh) {
      const middle = new three.Box3().setFromArray(mesh.vertices).getCenter(new three.Vector3());
      const centre = (this.centre ??= middle.clone()).lerp(middle, 0.1);
      centre
        .sub(middle)
        .clampLength(0, 0.2 * this.size)
        .add(middle);
      // The camera frame has y down and z forward.
      model.scale.set(1, -1, -1).divideScalar(this.size);
      model.position.copy(centre).multiply(model.scale).negate();
      model.update(mesh.vertices, paint);
      // Shading would change the colours that the legend explains, so they get little of it.
      this.light.intensity = paint.shares ? 0.2 : 0.5;
      this.ambient.intensity = paint.shares ? 0.83 : 0.6;
      this.showShape(true);
    }
    this.render();
  }

  private showShape(shown: boolean): void {
    const drawn = shown && this.renderer !== undefined;
    box("space-empty").hidden = drawn;
    box("space-caption").hidden = button("space-reset").hidden = this.canvas.hidden = !drawn;
  }

  private turn(change: (view: three.Spherical) => void): void {
    const view = new three.Spherical().setFromVector3(this.camera.position);
    change(view);
    this.camera.position.setFromSpherical(view.makeSafe());
    this.controls.update();
  }

  private render(): void {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    if (!this.renderer || height === 0) return;
    resize(this.renderer, width * devicePixelRatio, height * devicePixelRatio);
    this.camera.aspect = width / height;
    this.camera.zoom = Math.min(1, this.camera.aspect);
    this.camera.updateProjectionMatrix();
    this.renderer.render(this.scene, this.camera);
  }
}
