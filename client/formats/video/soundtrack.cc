#include "lamina/client/formats/video/soundtrack.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>

#include "lamina/client/formats/video/file_probe.h"

namespace lamina::formats {

struct Soundtrack::Input {
  AvPointer<AVFormatContext> format;
  AVStream* sound = nullptr;
  double first_picture = 0;  // On the file's clock.
  double start = 0;
  int output_index = 0;
  AvPointer<AVPacket> next;  // Read, and not yet due.
  int64_t last_dts = std::numeric_limits<int64_t>::min();
};

Soundtrack::Soundtrack(std::unique_ptr<Input> input) : input_(std::move(input)) {}

Soundtrack::~Soundtrack() = default;

absl::StatusOr<std::unique_ptr<Soundtrack>> Soundtrack::Open(const Path& video, Notices& notices) {
  constexpr std::array kPlayedFromMp4 = {AV_CODEC_ID_AAC,  AV_CODEC_ID_MP3,  AV_CODEC_ID_AC3,
                                         AV_CODEC_ID_EAC3, AV_CODEC_ID_ALAC, AV_CODEC_ID_OPUS};
  LAMINA_ASSIGN_OR_RETURN(ProbedFile file, ProbeVideoFile(video));
  AVFormatContext* format = file.format.get();
  const AVStream& shown = *file.pictures;
  const int sound = av_find_best_stream(format, AVMEDIA_TYPE_AUDIO, -1, shown.index, nullptr, 0);
  if (sound < 0) return nullptr;
  auto input = std::make_unique<Input>();
  input->format = std::move(file.format);
  input->sound = format->streams[sound];
  const AVCodecID codec = input->sound->codecpar->codec_id;
  if (std::ranges::find(kPlayedFromMp4, codec) == kPlayedFromMp4.end()) {
    return InvalidArgument("it is ", avcodec_get_name(codec),
                           ", and only AAC, MP3, AC-3, ALAC and Opus are copied");
  }
  int tracks = 0;
  for (AVStream* stream : std::span(format->streams, format->nb_streams)) {
    if (stream != input->sound) stream->discard = AVDISCARD_ALL;
    if (stream->codecpar->codec_type == AVMEDIA_TYPE_AUDIO) ++tracks;
  }
  if (tracks > 1)
    notices.push_back(absl::StrCat("only one of its ", tracks, " sound tracks is copied"));
  if (shown.start_time != AV_NOPTS_VALUE) {
    input->first_picture = static_cast<double>(shown.start_time) * av_q2d(shown.time_base);
  }
  return std::unique_ptr<Soundtrack>(new Soundtrack(std::move(input)));
}

int Soundtrack::AddTo(AVFormatContext& output, double start) {
  AVStream& stream = *avformat_new_stream(&output, nullptr);
  input_->start = start;
  input_->output_index = stream.index;
  const int error = avcodec_parameters_copy(stream.codecpar, input_->sound->codecpar);
  stream.codecpar->codec_tag = 0;  // It was the other container's.
  return error;
}

int Soundtrack::CopyUntil(double seconds, AVFormatContext& output) {
  // A decoder needs a little of what comes before. The file tells players to skip it.
  constexpr double kLeadIn = 0.1;
  Input& input = *input_;
  const double tick = av_q2d(input.sound->time_base);
  while (true) {
    if (!input.next) {
      AvPointer<AVPacket> read(av_packet_alloc());
      if (av_read_frame(input.format.get(), read.get()) < 0) return 0;
      if (read->stream_index != input.sound->index || read->pts == AV_NOPTS_VALUE) continue;
      input.next = std::move(read);
    }
    const double time = static_cast<double>(input.next->pts) * tick - input.first_picture;
    if (time >= seconds) return 0;
    const AvPointer<AVPacket> packet = std::move(input.next);
    const AVRational base = output.streams[input.output_index]->time_base;
    packet->pts = packet->dts = std::llround((time - input.start) / av_q2d(base));
    if (time < input.start - kLeadIn || packet->dts <= input.last_dts) continue;
    input.last_dts = packet->dts;
    packet->duration = av_rescale_q(packet->duration, input.sound->time_base, base);
    packet->stream_index = input.output_index;
    if (const int error = av_interleaved_write_frame(&output, packet.get()); error < 0)
      return error;
  }
}

}  // namespace lamina::formats
