// Encodes frames off the page's thread, where toBlob would also wait for it to be idle.

export interface Order {
  frame: VideoFrame;
  quality: number;
}

export interface Encoded {
  jpeg: Blob;
  /** The same frame, to be drawn. Holding on to the VideoFrame would stall the camera. */
  picture: ImageBitmap;
}

async function encode({ frame, quality }: Order): Promise<Encoded> {
  const canvas = new OffscreenCanvas(frame.displayWidth, frame.displayHeight);
  canvas.getContext("2d", { alpha: false, willReadFrequently: true })?.drawImage(frame, 0, 0);
  frame.close();
  const jpeg = await canvas.convertToBlob({ type: "image/jpeg", quality });
  return { jpeg, picture: canvas.transferToImageBitmap() };
}

addEventListener("message", ({ data, ports: [port] }: MessageEvent<Order>) => {
  encode(data).then(
    (encoded) => port?.postMessage(encoded, [encoded.picture]),
    (error: unknown) => port?.postMessage(String(error)),
  );
});
