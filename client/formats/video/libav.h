// FFmpeg's libraries, and owners for their objects.
#pragma once

extern "C" {
#include <libavcodec/avcodec.h>
#include <libavdevice/avdevice.h>
#include <libavformat/avformat.h>
#include <libavutil/imgutils.h>
#include <libavutil/pixdesc.h>
#include <libswscale/swscale.h>
}

#include <array>
#include <memory>
#include <string>

namespace lamina::formats {

struct AvDeleter {
  void operator()(AVCodecContext* codec) const { avcodec_free_context(&codec); }
  void operator()(AVFrame* frame) const { av_frame_free(&frame); }
  void operator()(AVPacket* packet) const { av_packet_free(&packet); }
  void operator()(SwsContext* scaler) const { sws_freeContext(scaler); }
  void operator()(AVFormatContext* format) const {
    if (format->oformat == nullptr) return avformat_close_input(&format);
    avio_closep(&format->pb);
    avformat_free_context(format);
  }
};

template <typename T>
using AvPointer = std::unique_ptr<T, AvDeleter>;

inline std::string AvMessage(int error) {
  std::array<char, AV_ERROR_MAX_STRING_SIZE> text = {};
  av_strerror(error, text.data(), text.size());
  return text.data();
}

// Makes the libraries silent, so that each error is told once, in this program's words.
void SetUpLibav();

}  // namespace lamina::formats
