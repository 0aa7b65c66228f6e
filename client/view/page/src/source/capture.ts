import type { Encoded, Order } from "../jpeg_worker";

const worker = new Worker("jpeg_worker.js", { type: "module" });

/** Of the frame that the video shows now. */
export function capture(video: HTMLVideoElement, quality: number): Promise<Encoded> {
  const frame = new VideoFrame(video);
  const { port1, port2 } = new MessageChannel();
  worker.postMessage({ frame, quality } satisfies Order, [frame, port2]);
  return new Promise((resolve, reject) => {
    port1.onmessage = ({ data }: MessageEvent<Encoded | string>) => {
      port1.close();
      if (typeof data === "string") reject(new Error(data));
      else resolve(data);
    };
  });
}
