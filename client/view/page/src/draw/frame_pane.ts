// The frame, with its mesh where the camera saw it.

import * as three from "three";
import type { FrameResult, Surface } from "../service/messages";
import type { Shot } from "../source/source";
import { canvas } from "../ui/dom";
import { rendererOn, resize } from "./graphics";
import { dimmed, type Paint, SurfaceModel } from "./surface_model";

export class FramePane {
  private readonly frame = canvas("frame");
  private readonly renderer = rendererOn(canvas("overlay"));
  private readonly scene = new three.Scene();
  private readonly camera = new three.OrthographicCamera(0, 1, 0, 1);
  private model?: SurfaceModel;
  private hasPicture = false;

  setSurface(surface?: Surface): void {
    this.model?.dispose();
    this.model =
      surface &&
      new SurfaceModel(
        surface,
        new three.MeshBasicMaterial({ blending: three.NoBlending, transparent: true }),
      );
    if (this.model) this.scene.add(this.model);
  }

  drawPicture(picture: Shot["picture"]): void {
    this.hasPicture = picture !== undefined;
    this.frame.hidden = !picture;
    if (!picture) return;
    const [width, height] =
      picture instanceof ImageBitmap
        ? [picture.width, picture.height]
        : [picture.videoWidth, picture.videoHeight];
    if (this.frame.width !== width) this.frame.width = width;
    if (this.frame.height !== height) this.frame.height = height;
    this.frame.getContext("2d", { alpha: false })?.drawImage(picture, 0, 0);
  }

  drawMesh({ mesh, camera }: Partial<FrameResult>, paint: Paint): void {
    const { renderer, model } = this;
    // The server has put a new picture into the frame already.
    const bare = this.hasPicture && !paint.wires;
    canvas("overlay").style.visibility = model && mesh?.pixels && !bare ? "" : "hidden";
    if (!renderer || !model || !mesh?.pixels || !camera || bare) return;

    const { clientWidth, clientHeight } = renderer.domElement;
    const scale =
      devicePixelRatio * Math.min(clientWidth / camera.width, clientHeight / camera.height);
    resize(renderer, scale * camera.width, scale * camera.height);
    const furthest = mesh.pixels.reduce(
      (most, value, i) => (i % 3 === 2 ? Math.max(most, value) : most),
      0,
    );
    Object.assign(this.camera, {
      left: -0.5,
      right: camera.width - 0.5,
      top: -0.5,
      bottom: camera.height - 0.5,
      near: 0,
      far: 2 * furthest,
    });
    this.camera.updateProjectionMatrix();
    model.scale.z = -1;
    // Over a frame that shows the print itself, the skin only dims that, and hides the wires behind it.
    const sheer = this.hasPicture && !paint.shares;
    model.update(mesh.pixels, sheer ? { ...paint, map: undefined } : paint);
    model.skin.opacity = sheer ? 1 - dimmed : 1;
    if (sheer) model.skin.color.setScalar(0);
    renderer.render(this.scene, this.camera);
  }
}
