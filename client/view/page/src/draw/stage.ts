// Both panes and their readouts, which show one shot in the look that the user chose.

import type { Texture } from "three";
import { textureAddress } from "../service/api";
import type { Surface } from "../service/messages";
import type { Screen, Shot } from "../source/source";
import { box, setText } from "../ui/dom";
import { Readouts } from "../ui/readouts";
import { Colouring, type Quantity } from "./colouring";
import { FramePane } from "./frame_pane";
import { loadTexture, rampTexture } from "./graphics";
import { SpacePane } from "./space_pane";
import type { Paint } from "./surface_model";

export type Look = "mesh" | "outfit" | Quantity;

export class Stage implements Screen {
  private readonly framePane = new FramePane();
  private readonly spacePane = new SpacePane();
  private readonly readouts = new Readouts();
  private surface?: Surface;
  private look: Look = "mesh";
  private colouring?: Colouring;
  private outfitId = "";
  private readonly textures: { print?: Texture; outfit?: Texture; ramp?: Texture } = {};
  private shot: Shot = {};

  async setSurface(surface?: Surface): Promise<void> {
    if (surface === this.surface) return;
    this.surface = surface;
    this.shot = {};
    this.outfitId = "";
    this.framePane.setSurface(surface);
    this.spacePane.setSurface(surface);
    this.setTexture("print");
    this.setLook(this.look);
    const print = surface?.textured
      ? await loadTexture(textureAddress("surfaces", surface.id))
      : undefined;
    if (this.surface === surface) this.setTexture("print", print);
  }

  async setOutfit(id: string): Promise<void> {
    if (id === this.outfitId) return;
    this.outfitId = id;
    const texture = await loadTexture(textureAddress("outfits", id));
    if (this.outfitId === id) this.setTexture("outfit", texture);
  }

  setLook(look: Look): void {
    this.look = look;
    const plain = look === "mesh" || look === "outfit";
    this.colouring = plain || !this.surface ? undefined : new Colouring(look, this.surface);
    this.setTexture("ramp", this.colouring && rampTexture(this.colouring.colours));
  }

  outfit(): string {
    return this.look === "outfit" ? this.outfitId : "";
  }

  /** Takes the mesh away. `status` stands until a frame has a result. */
  wait(status: string): void {
    this.shot = {};
    this.readouts.reset(status);
    this.drawMeshes();
  }

  show(shot: Shot): void {
    this.shot = shot;
    this.framePane.drawPicture(shot.picture);
    const missing = shot.result?.camera
      ? "No footage: add --frames to see it"
      : "This result has no camera: add --camera and --frames to see the footage";
    setText("frame-caption", shot.result?.mesh && !shot.picture ? missing : "");
    this.readouts.add(shot);
    this.drawMeshes();
  }

  private setTexture(role: keyof Stage["textures"], texture?: Texture): void {
    this.textures[role]?.dispose();
    this.textures[role] = texture;
    this.drawMeshes();
  }

  private drawMeshes(): void {
    const mesh = this.shot.result?.mesh;
    const shares = mesh && this.colouring?.sharesOf(mesh);
    const { print, outfit, ramp } = this.textures;
    let paint: Paint = { map: print, wires: true, unseen: mesh?.unseen };
    if (shares) paint = { map: ramp, shares, wires: true };
    else if (this.outfit()) paint = { map: outfit, wires: false };
    this.framePane.drawMesh(this.shot.result ?? {}, paint);
    this.spacePane.draw(mesh, paint);
    box("legend").hidden = !shares;
    box("seen-legend").hidden = !paint.unseen;
    this.readouts.explain(mesh && !shares ? (this.colouring?.remedy ?? "") : "");
  }
}
