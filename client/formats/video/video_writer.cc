#include "lamina/client/formats/video/video_writer.h"

#include <algorithm>
#include <cmath>
#include <opencv2/core.hpp>

#include "lamina/client/formats/video/file_probe.h"

namespace lamina::formats {

ColourTags ColourTags::Of(const Path& video) {
  ColourTags tags;
  const absl::StatusOr<ProbedFile> file = ProbeVideoFile(video);
  if (!file.ok()) return tags;
  const AVCodecParameters& stated = *file->pictures->codecpar;
  if (stated.color_primaries > AVCOL_PRI_RESERVED) tags.primaries = stated.color_primaries;
  if (stated.color_trc > AVCOL_TRC_RESERVED) tags.transfer = stated.color_trc;
  return tags;
}

bool ColourTags::high_dynamic_range() const {
  return transfer == AVCOL_TRC_SMPTE2084 || transfer == AVCOL_TRC_ARIB_STD_B67;
}

struct VideoWriter::Encoder {
  absl::Status Check(int error) const {
    if (error >= 0) return absl::OkStatus();
    return absl::FailedPreconditionError("cannot write " + path.string() + ": " + AvMessage(error));
  }

  absl::Status OpenCodec() {
    const AVCodec* kind = avcodec_find_encoder_by_name("libx264");
    const bool x264 = kind != nullptr;
    if (!x264) kind = avcodec_find_encoder(AV_CODEC_ID_MPEG4);
    codec.reset(avcodec_alloc_context3(kind));
    const cv::Size size = settings.size;
    codec->width = size.width;
    codec->height = size.height;
    const bool odd = size.width % 2 != 0 || size.height % 2 != 0;
    codec->pix_fmt = odd && x264 ? AV_PIX_FMT_YUV444P : AV_PIX_FMT_YUV420P;
    codec->colorspace = AVCOL_SPC_BT709;
    codec->color_primaries = static_cast<AVColorPrimaries>(settings.colours.primaries);
    codec->color_trc = static_cast<AVColorTransferCharacteristic>(settings.colours.transfer);
    codec->color_range = AVCOL_RANGE_MPEG;
    codec->sample_aspect_ratio = {1, 1};
    // Every usual frame rate has whole ticks of the first. MPEG-4 allows no more than the second.
    codec->time_base = {1, x264 ? 120'000 : 60'000};
    codec->framerate = {30, 1};  // It guides only the quality.
    codec->flags |= AV_CODEC_FLAG_GLOBAL_HEADER;
    codec->thread_count = 0;
    if (!x264) {
      codec->flags |= AV_CODEC_FLAG_QSCALE;
      codec->global_quality = FF_QP2LAMBDA * (settings.faithful ? 2 : 5);
    }
    AVDictionary* options = nullptr;
    av_dict_set(&options, "preset", settings.faithful ? "veryfast" : "ultrafast", 0);
    av_dict_set(&options, "crf", settings.faithful ? "16" : "23", 0);
    // No picture is held back, so after Ctrl-C there is nothing to catch up on.
    av_dict_set(&options, "tune", "zerolatency", 0);
    const int error = avcodec_open2(codec.get(), kind, &options);
    av_dict_free(&options);
    LAMINA_RETURN_IF_ERROR(Check(error));

    const int care = settings.faithful ? SWS_BICUBIC | SWS_ACCURATE_RND : SWS_AREA;
    scaler.reset(sws_getContext(size.width, size.height, AV_PIX_FMT_BGR24, size.width, size.height,
                                codec->pix_fmt, care, nullptr, nullptr, nullptr));
    if (!scaler) return Check(AVERROR(EINVAL));
    const int* matrix = sws_getCoefficients(SWS_CS_ITU709);
    return Check(sws_setColorspaceDetails(scaler.get(), matrix, 1, matrix, 0, 0, 1 << 16, 1 << 16));
  }

  absl::Status OpenFile() {
    AVFormatContext* opened = nullptr;
    LAMINA_RETURN_IF_ERROR(Check(avformat_alloc_output_context2(&opened, nullptr, "mp4", nullptr)));
    format.reset(opened);
    AVStream& stream = *avformat_new_stream(opened, nullptr);
    stream.time_base = codec->time_base;
    LAMINA_RETURN_IF_ERROR(Check(avcodec_parameters_from_context(stream.codecpar, codec.get())));
    if (settings.sound) LAMINA_RETURN_IF_ERROR(Check(settings.sound->AddTo(*opened, start)));
    const std::string url = "file:" + PartialPath(path).string();
    LAMINA_RETURN_IF_ERROR(Check(avio_open(&opened->pb, url.c_str(), AVIO_FLAG_WRITE)));
    return Check(avformat_write_header(opened, nullptr));
  }

  // A null frame brings out the packets that the codec has held back.
  absl::Status Encode(const AVFrame* frame) const {
    LAMINA_RETURN_IF_ERROR(Check(avcodec_send_frame(codec.get(), frame)));
    const AvPointer<AVPacket> packet(av_packet_alloc());
    while (avcodec_receive_packet(codec.get(), packet.get()) >= 0) {
      packet->duration = interval;
      av_packet_rescale_ts(packet.get(), codec->time_base, format->streams[0]->time_base);
      LAMINA_RETURN_IF_ERROR(Check(av_interleaved_write_frame(format.get(), packet.get())));
    }
    return absl::OkStatus();
  }

  absl::Status CopySoundUntil(int64_t ticks) const {
    if (!settings.sound) return absl::OkStatus();
    const double seconds = start + static_cast<double>(ticks) / codec->time_base.den;
    return Check(settings.sound->CopyUntil(seconds, *format));
  }

  Path path;
  VideoSettings settings;
  AvPointer<AVCodecContext> codec;
  AvPointer<SwsContext> scaler;
  AvPointer<AVFormatContext> format;  // From the first picture on.
  double start = 0;                   // That picture's time.
  int64_t latest = 0;                 // In ticks of the codec's clock.
  int64_t interval = 0;               // Before the latest.
};

VideoWriter::VideoWriter(std::unique_ptr<Encoder> encoder) : encoder_(std::move(encoder)) {}

VideoWriter::~VideoWriter() = default;

absl::StatusOr<std::unique_ptr<VideoWriter>> VideoWriter::Create(const Path& path,
                                                                 VideoSettings settings) {
  SetUpLibav();
  auto encoder = std::make_unique<Encoder>();
  encoder->path = path;
  encoder->settings = std::move(settings);
  LAMINA_RETURN_IF_ERROR(encoder->OpenCodec());
  return std::unique_ptr<VideoWriter>(new VideoWriter(std::move(encoder)));
}

absl::Status VideoWriter::Add(const cv::Mat& picture, double seconds) {
  Encoder& encoder = *encoder_;
  if (picture.size() != encoder.settings.size || picture.type() != CV_8UC3) {
    return encoder.Check(AVERROR(EINVAL));
  }
  const AVCodecContext& codec = *encoder.codec;
  if (!encoder.format) {
    encoder.start = seconds;
    encoder.interval = codec.time_base.den / codec.framerate.num;
    LAMINA_RETURN_IF_ERROR(encoder.OpenFile());
  } else {
    const int64_t ticks = std::llround((seconds - encoder.start) * codec.time_base.den);
    encoder.interval = std::max<int64_t>(1, ticks - encoder.latest);
    encoder.latest += encoder.interval;
  }
  const AvPointer<AVFrame> frame(av_frame_alloc());
  frame->format = codec.pix_fmt;
  frame->width = codec.width;
  frame->height = codec.height;
  frame->pts = encoder.latest;
  frame->quality = codec.global_quality;
  LAMINA_RETURN_IF_ERROR(encoder.Check(av_frame_get_buffer(frame.get(), 0)));
  // The vector code reads past the end of a row.
  cv::Mat padded;
  cv::copyMakeBorder(picture, padded, 0, 1, 0, 16, cv::BORDER_REPLICATE | cv::BORDER_ISOLATED);
  const std::array<const uint8_t*, 4> planes = {padded.data};
  const std::array<int, 4> strides = {static_cast<int>(padded.step)};
  sws_scale(encoder.scaler.get(), planes.data(), strides.data(), 0, codec.height, frame->data,
            frame->linesize);
  LAMINA_RETURN_IF_ERROR(encoder.CopySoundUntil(encoder.latest));
  return encoder.Encode(frame.get());
}

absl::Status VideoWriter::Finish() {
  if (!encoder_->format) return absl::OkStatus();
  LAMINA_RETURN_IF_ERROR(encoder_->Encode(nullptr));
  LAMINA_RETURN_IF_ERROR(encoder_->CopySoundUntil(encoder_->latest + encoder_->interval));
  LAMINA_RETURN_IF_ERROR(encoder_->Check(av_write_trailer(encoder_->format.get())));
  LAMINA_RETURN_IF_ERROR(encoder_->Check(avio_closep(&encoder_->format->pb)));
  return CommitPartial(encoder_->path);
}

}  // namespace lamina::formats
