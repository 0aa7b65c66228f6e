// Choosing the camera or a video, recording the camera, and saving a run.

import * as api from "../service/api";
import { listCameras, openCamera } from "../source/camera";
import { LiveSource } from "../source/live_source";
import { Recorder } from "../source/recorder";
import type { Screen } from "../source/source";
import { VideoSource } from "../source/video_source";
import type { Studio } from "../studio";
import { box, button, element, setText } from "../ui/dom";
import { download, onChosen } from "../ui/files";
import { Problem, problemOf, showNotes, showProblem } from "../ui/notices";
import type { Timeline } from "../ui/timeline";

export class FootageStep {
  private readonly cameras = element("camera-choice", HTMLSelectElement);
  private recorder?: Recorder;
  private savableRun?: string;
  /** While the page has the only copy of it. */
  private recording?: File;
  private opening = false;
  /** The last video that was chosen, unless the camera was chosen after it. */
  private arriving?: VideoSource;

  constructor(
    private readonly studio: Studio,
    private readonly screen: Screen,
    private readonly timeline: Timeline,
    private readonly calibratedSize?: [number, number],
  ) {
    button("welcome-camera").addEventListener("click", () => void this.startCamera());
    button("camera-button").addEventListener("click", () => {
      if (this.live) this.studio.setSource();
      else void this.startCamera();
    });
    this.cameras.addEventListener("change", () => void this.startCamera(this.cameras.value));
    onChosen("video-button", "video-file", (video) => void this.take(video));
    button("record-button").addEventListener("click", () => {
      if (this.recorder) this.recorder.stop();
      else void this.record();
    });
    button("save-run").addEventListener("click", () => void this.save());
    addEventListener("beforeunload", (event) => {
      if (this.unsaved) event.preventDefault();
    });
    studio.addEventListener("change", () => this.refresh());
    this.refresh();
  }

  /** What is playing goes on unless the file is a video. */
  async take(video: File): Promise<void> {
    const source = (this.arriving = this.videoSource(video));
    showNotes("arriving", [`Reading ${video.name}`]);
    try {
      await source.video.get();
      if (this.arriving !== source || !this.mayDiscard()) {
        source.close();
        return;
      }
      this.recorder = this.recording = undefined;
      this.studio.setSource(source);
      setText("footage-name", video.name);
    } catch (error) {
      showProblem(
        problemOf(
          error,
          "That is not a video that Lamina can read.",
          "Choose a video file, such as an MP4, a MOV or a WebM.",
        ),
      );
    } finally {
      if (this.arriving === source) showNotes("arriving", []);
    }
  }

  private get live(): LiveSource | undefined {
    return this.studio.source instanceof LiveSource ? this.studio.source : undefined;
  }

  private get unsaved(): boolean {
    return this.recorder !== undefined || this.recording !== undefined;
  }

  private mayDiscard(): boolean {
    return !this.unsaved || confirm("The recording is not saved. Discard it?");
  }

  private videoSource(video: File): VideoSource {
    return new VideoSource(video, this.screen, this.timeline, (run) => {
      this.savableRun = run;
      this.refresh();
    });
  }

  private async startCamera(deviceId = ""): Promise<void> {
    if (!this.mayDiscard()) return;
    // Some machines can run only one at a time.
    if (this.live) this.studio.setSource();
    if (this.opening) return;
    this.arriving = undefined;
    showNotes("arriving", []);
    this.setOpening(true);
    try {
      const stream = await openCamera(deviceId, this.calibratedSize);
      this.recording = undefined;
      this.studio.setSource(new LiveSource(stream, this.screen));
      const [track] = stream.getVideoTracks();
      track?.addEventListener("ended", () => {
        this.studio.setSource();
        showProblem(new Problem("The camera has stopped.", "Connect it, and start it again."));
      });
      const { width = 0, height = 0, deviceId: chosen } = track?.getSettings() ?? {};
      setText("footage-name", `The camera, at ${width} × ${height}`);
      this.cameras.replaceChildren(
        ...(await listCameras()).map(
          ({ label, deviceId: id }) => new Option(label, id, false, id === chosen),
        ),
      );
      this.refresh();
    } catch (error) {
      showProblem(problemOf(error, "The camera did not start.", "Try again."));
    } finally {
      this.setOpening(false);
    }
  }

  private setOpening(opening: boolean): void {
    this.opening = opening;
    setText("camera-wait", opening ? "Waiting for the camera. If the browser asks, allow it." : "");
  }

  /** The recording is then tracked again as a video, frame by frame. */
  private async record(): Promise<void> {
    if (!this.live) return;
    const recorder = (this.recorder = new Recorder(this.live.stream));
    this.refresh();
    const clock = setInterval(() => this.refresh(), 250);
    const video = await recorder.file;
    clearInterval(clock);
    if (this.recorder !== recorder) return;
    this.recorder = undefined;
    this.recording = video;
    this.studio.setSource(this.videoSource(video));
    setText("footage-name", "Your recording");
  }

  private async save(): Promise<void> {
    // A recording can be kept even if it cannot be tracked.
    if (!this.savableRun && this.recording) {
      download(this.recording, this.recording.name);
      this.recording = undefined;
      this.refresh();
      return;
    }
    try {
      download(await api.zip("runs", this.savableRun ?? ""), "lamina-run.zip");
      this.recording = undefined;
      showNotes("saved", [
        "Unpack lamina-run.zip, and play it with “lamina view result --frames video.*”",
      ]);
    } catch (error) {
      showProblem(problemOf(error, "The run was not saved.", "Check that the disk has room."));
    }
  }

  private refresh(): void {
    const { live, recorder } = this;
    const { source, surface } = this.studio;
    box("welcome").hidden = source !== undefined;
    if (!source) setText("footage-name", "A camera, or a video file.");
    setText("camera-button", live ? "Stop the camera" : "Start the camera");
    this.cameras.hidden = !live || this.cameras.length < 2;
    this.cameras.disabled = recorder !== undefined;
    setText(
      "record-button",
      recorder ? `Stop recording, ${recorder.seconds.toFixed(0)} s` : "Record",
    );
    button("record-button").classList.toggle("recording", recorder !== undefined);
    button("record-button").disabled = !live || !surface;
    button("save-run").disabled = !this.savableRun && !this.recording;
    setText("save-run", !this.savableRun && this.recording ? "Save recording" : "Save run");
  }
}
