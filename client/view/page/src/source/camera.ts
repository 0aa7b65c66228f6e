// Getting at the browser's camera, and saying why not.

import { Problem } from "../ui/notices";

const advice: Record<string, [string, string]> = {
  NotAllowedError: [
    "The page may not use the camera.",
    "Allow the camera with the icon at the left of the address bar, and start it again. Or open a video instead.",
  ],
  NotFoundError: [
    "No camera was found.",
    "Connect one and start it again, or open a video instead.",
  ],
  NotReadableError: [
    "The camera is in use.",
    "Close the other program or tab that uses it, and start it again.",
  ],
};

/** `size` is that of a calibration, if there is one. */
export async function openCamera(
  deviceId: string,
  size: [number, number] = [1280, 720],
): Promise<MediaStream> {
  const video: MediaTrackConstraints = {
    width: size[0],
    height: size[1],
    frameRate: 30,
    facingMode: "environment",
  };
  if (deviceId) video.deviceId = { exact: deviceId };
  try {
    return await navigator.mediaDevices.getUserMedia({ video });
  } catch (error) {
    const known = error instanceof DOMException ? advice[error.name] : undefined;
    if (known) throw new Problem(...known);
    throw new Problem(
      "The camera did not start.",
      "Connect it anew and try again, or open a video instead.",
      String(error),
    );
  }
}

export async function listCameras(): Promise<MediaDeviceInfo[]> {
  return (await navigator.mediaDevices.enumerateDevices()).filter(
    ({ kind }) => kind === "videoinput",
  );
}
