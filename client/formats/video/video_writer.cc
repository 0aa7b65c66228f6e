#include "lamina/client/formats/video/video_writer.h"

#include <opencv2/imgproc.hpp>

#include "lamina/client/formats/video/libav.h"
#include "lamina/core/geometry/status.h"

namespace lamina::formats {

struct VideoWriter::Encoder {
  absl::Status Check(int error) const {
    if (error >= 0) return absl::OkStatus();
    return absl::FailedPreconditionError("cannot write " + path.string() + ": " + AvMessage(error));
  }

  // A null frame brings out the packets that the codec has held back.
  absl::Status Encode(const AVFrame* frame) const {
    LAMINA_RETURN_IF_ERROR(Check(avcodec_send_frame(codec.get(), frame)));
    const AvPointer<AVPacket> packet(av_packet_alloc());
    while (avcodec_receive_packet(codec.get(), packet.get()) >= 0) {
      packet->duration = 1;
      av_packet_rescale_ts(packet.get(), codec->time_base, format->streams[0]->time_base);
      LAMINA_RETURN_IF_ERROR(Check(av_interleaved_write_frame(format.get(), packet.get())));
    }
    return absl::OkStatus();
  }

  Path path;
  AvPointer<AVFormatContext> format;
  AvPointer<AVCodecContext> codec;
  int64_t count = 0;
};

VideoWriter::VideoWriter(std::unique_ptr<Encoder> encoder) : encoder_(std::move(encoder)) {}

VideoWriter::~VideoWriter() = default;

absl::StatusOr<std::unique_ptr<VideoWriter>> VideoWriter::Create(const Path& path, cv::Size size,
                                                                 double frame_rate) {
  SetUpLibav();
  auto encoder = std::make_unique<Encoder>();
  encoder->path = path;
  const AVCodec* kind = avcodec_find_encoder_by_name("libx264");
  if (kind == nullptr) kind = avcodec_find_encoder(AV_CODEC_ID_MPEG4);
  encoder->codec.reset(avcodec_alloc_context3(kind));
  AVCodecContext& codec = *encoder->codec;
  codec.width = size.width;
  codec.height = size.height;
  codec.pix_fmt = AV_PIX_FMT_YUV420P;
  codec.colorspace = AVCOL_SPC_SMPTE170M;  // What cv::cvtColor gives.
  codec.framerate = av_d2q(frame_rate, 60'000);
  codec.time_base = av_inv_q(codec.framerate);
  codec.flags |= AV_CODEC_FLAG_GLOBAL_HEADER;
  if (codec.codec_id == AV_CODEC_ID_MPEG4) codec.bit_rate = int64_t{10} * size.area();
  AVDictionary* settings = nullptr;
  av_dict_set(&settings, "preset", "ultrafast", 0);
  const int error = avcodec_open2(&codec, kind, &settings);
  av_dict_free(&settings);
  LAMINA_RETURN_IF_ERROR(encoder->Check(error));

  AVFormatContext* format = nullptr;
  LAMINA_RETURN_IF_ERROR(
      encoder->Check(avformat_alloc_output_context2(&format, nullptr, "mp4", nullptr)));
  encoder->format.reset(format);
  AVStream& stream = *avformat_new_stream(format, nullptr);
  stream.time_base = codec.time_base;
  LAMINA_RETURN_IF_ERROR(encoder->Check(avcodec_parameters_from_context(stream.codecpar, &codec)));
  const std::string url = "file:" + PartialPath(path).string();
  LAMINA_RETURN_IF_ERROR(encoder->Check(avio_open(&format->pb, url.c_str(), AVIO_FLAG_WRITE)));
  LAMINA_RETURN_IF_ERROR(encoder->Check(avformat_write_header(format, nullptr)));
  return std::unique_ptr<VideoWriter>(new VideoWriter(std::move(encoder)));
}

absl::Status VideoWriter::Add(const cv::Mat& picture) {
  cv::Mat planes;
  cv::cvtColor(picture, planes, cv::COLOR_BGR2YUV_I420);
  const AvPointer<AVFrame> frame(av_frame_alloc());
  frame->format = AV_PIX_FMT_YUV420P;
  frame->width = picture.cols;
  frame->height = picture.rows;
  frame->pts = encoder_->count++;
  // The encoder copies planes that the frame does not own.
  av_image_fill_arrays(frame->data, frame->linesize, planes.data, AV_PIX_FMT_YUV420P, picture.cols,
                       picture.rows, 1);
  return encoder_->Encode(frame.get());
}

absl::Status VideoWriter::Finish() {
  LAMINA_RETURN_IF_ERROR(encoder_->Encode(nullptr));
  LAMINA_RETURN_IF_ERROR(encoder_->Check(av_write_trailer(encoder_->format.get())));
  LAMINA_RETURN_IF_ERROR(encoder_->Check(avio_closep(&encoder_->format->pb)));
  return CommitPartial(encoder_->path);
}

}  // namespace lamina::formats
