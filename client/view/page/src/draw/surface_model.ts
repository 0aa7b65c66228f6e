// A surface as three.js objects: its skin, and the wires on it.

import * as three from "three";
import type { Surface } from "../service/messages";

const seenColour = new three.Color("#ebfffa");
const scaleColour = new three.Color("#0e1217");
const guessedColour = new three.Color("#ff5aff");

/** The brightness of a print under wires. */
export const dimmed = 0.55;

/** What a frame's surface is drawn with. */
export interface Paint {
  /** The texture, or with `shares` a ramp of colours. */
  map?: three.Texture;
  shares?: Float32Array;
  wires: boolean;
  unseen?: Float32Array;
}

export class SurfaceModel extends three.Group {
  private readonly geometry = new three.BufferGeometry();
  private readonly wireOpacity: number;
  private readonly wireMaterial: three.MeshBasicMaterial;
  /** For each vertex that is drawn, the surface's. One on a seam of the texture is drawn twice. */
  private readonly sources: number[] = [];
  private readonly textureUvs: Float32Array;

  constructor(
    surface: Surface,
    readonly skin: three.MeshBasicMaterial | three.MeshLambertMaterial,
  ) {
    super();
    const uvs: number[] = [];
    const known = new Map<string, number>();
    const indices = surface.faces.map((vertex, corner) => {
      const [u = 0, v = 0] = surface.cornerUvs.subarray(2 * corner, 2 * corner + 2);
      const key = `${vertex} ${u} ${v}`;
      const index = known.get(key) ?? this.sources.push(vertex) - 1;
      known.set(key, index);
      uvs[2 * index] = u;
      uvs[2 * index + 1] = v;
      return index;
    });
    this.textureUvs = new Float32Array(uvs);
    this.geometry.setIndex(new three.BufferAttribute(indices, 1));
    for (const [name, size] of Object.entries({ position: 3, color: 3, uv: 2 })) {
      this.geometry.setAttribute(
        name,
        new three.BufferAttribute(new Float32Array(size * this.sources.length), size),
      );
    }

    // The skin lies a little behind the wires, and hides those on the far side.
    skin.setValues({
      side: three.DoubleSide,
      polygonOffset: true,
      polygonOffsetFactor: 1,
      polygonOffsetUnits: 1,
    });
    // Fainter on a dense mesh, which would hide what is under it.
    this.wireOpacity = 0.85 * Math.min(1, Math.sqrt(1000 / surface.faces.length));
    this.wireMaterial = new three.MeshBasicMaterial({
      wireframe: true,
      vertexColors: three.VertexColors,
      transparent: true,
    });
    [skin, this.wireMaterial].forEach((material, order) => {
      const mesh = new three.Mesh(this.geometry, material);
      mesh.frustumCulled = false;
      mesh.renderOrder = order;
      this.add(mesh);
    });
  }

  update(points: Float32Array, { map, shares, wires, unseen }: Paint): void {
    const positions = this.attribute("position");
    const colours = this.attribute("color");
    const uvs = this.attribute("uv");
    if (!shares) uvs.copyArray(this.textureUvs);
    this.sources.forEach((vertex, i) => {
      const { r, g, b } = shares ? scaleColour : unseen?.[vertex] ? guessedColour : seenColour;
      positions.set(points.subarray(3 * vertex, 3 * vertex + 3), 3 * i);
      colours.setXYZ(i, r, g, b);
      if (shares) uvs.setXY(i, shares[vertex] ?? 0, 0.5);
    });
    positions.needsUpdate = colours.needsUpdate = uvs.needsUpdate = true;
    if (this.skin instanceof three.MeshLambertMaterial) this.geometry.computeVertexNormals();
    if (this.skin.map !== (map ?? null)) {
      this.skin.map = map ?? null;
      this.skin.needsUpdate = true;
    }
    this.wireMaterial.visible = wires;
    this.wireMaterial.opacity = this.wireOpacity * (shares ? 0.2 : 1);
    // The print is dimmed, or the wires would be lost in it.
    this.skin.color.setScalar(wires && !shares ? dimmed : 1);
  }

  dispose(): void {
    this.parent?.remove(this);
    for (const resource of [this.geometry, this.skin, this.wireMaterial]) resource.dispose();
  }

  private attribute(name: string): three.BufferAttribute {
    return this.geometry.getAttribute(name) as three.BufferAttribute;
  }
}
