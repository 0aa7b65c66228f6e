// Videos and cameras for tests: files from the `ffmpeg` program, and servers on loopback.
#pragma once

#include <absl/strings/str_split.h>
#include <netinet/in.h>
#include <sys/socket.h>
#include <unistd.h>

#include <functional>
#include <thread>

#include "lamina/client/formats/frames/frame_source.h"
#include "lamina/client/formats/testing.h"

namespace lamina::formats {

inline std::vector<SourceFrame> AllFrames(FrameSource& source) {
  std::vector<SourceFrame> frames;
  while (std::optional<SourceFrame> next = Must(source.Next())) frames.push_back(*next);
  return frames;
}

inline void Shell(const Path& folder, const std::string& command) {
  // NOLINTNEXTLINE(bugprone-command-processor): the tests write these commands themselves.
  if (std::system(absl::StrCat("cd '", folder.string(), "' && ", command).c_str()) != 0) {
    throw std::runtime_error("failed: " + command);
  }
}

inline void Ffmpeg(const Path& folder, const std::string& arguments) {
  Shell(folder, "ffmpeg -nostdin -y -v error " + arguments);
}

// The file with zeros from a video packet's place in it to the packet's end.
inline std::string WithPacketZeroed(const Path& video, int packet) {
  Shell(video.parent_path(), "ffprobe -v error -select_streams v -show_entries packet=size,pos " +
                                 ("-of default=nw=1:nk=1 " + video.filename().string()) +
                                 " >packets");
  const std::vector<std::string> numbers =
      absl::StrSplit(Must(ReadFile(video.parent_path() / "packets")), '\n');
  const size_t size = std::stoul(numbers.at(2 * packet));
  return Must(ReadFile(video)).replace(std::stoul(numbers.at(2 * packet + 1)), size, size, '\0');
}

// One connection to a LoopbackServer.
class Peer {
 public:
  Peer(int socket, int number) : socket_(socket), number_(number) {}
  Peer(const Peer&) = delete;
  ~Peer() { close(socket_); }

  // Counts the server's connections from 0.
  int number() const { return number_; }

  // Up to an empty line. Empty once the other side has closed.
  std::string ReadRequest() const {
    std::string request;
    for (char byte = 0; !request.ends_with("\r\n\r\n"); request += byte) {
      if (recv(socket_, &byte, 1, 0) != 1) return "";
    }
    return request;
  }
  void Send(std::string_view bytes) const {
    send(socket_, bytes.data(), bytes.size(), MSG_NOSIGNAL);
  }
  void WaitForClose() const {
    while (!ReadRequest().empty()) continue;
  }
  // Unlike closing with unread bytes, this loses nothing that was sent.
  void HangUp() const {
    shutdown(socket_, SHUT_WR);
    WaitForClose();
  }

 private:
  int socket_;
  int number_;
};

// Serves one connection at a time. It must outlive its clients.
class LoopbackServer {
 public:
  explicit LoopbackServer(std::function<void(Peer&)> serve) {
    sockaddr_in address = {};
    address.sin_family = AF_INET;
    address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    socklen_t length = sizeof(address);
    auto* any = reinterpret_cast<sockaddr*>(&address);
    if (bind(listener_, any, length) != 0 || getsockname(listener_, any, &length) != 0 ||
        listen(listener_, 8) != 0) {
      throw std::runtime_error("cannot listen on loopback");
    }
    port_ = ntohs(address.sin_port);
    thread_ = std::thread([this, serve = std::move(serve)] {
      for (int number = 0;; ++number) {
        const int socket = accept4(listener_, nullptr, nullptr, SOCK_CLOEXEC);
        if (socket < 0) return;
        Peer peer(socket, number);
        serve(peer);
        peer.HangUp();
      }
    });
  }
  LoopbackServer(const LoopbackServer&) = delete;
  ~LoopbackServer() {
    shutdown(listener_, SHUT_RDWR);
    thread_.join();
    close(listener_);
  }

  std::string address() const { return absl::StrCat("127.0.0.1:", port_); }

 private:
  int listener_ = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
  int port_ = 0;
  std::thread thread_;
};

// As an IP camera answers over HTTP.
inline void SendMotionJpeg(const Peer& peer, const std::string& jpeg, int count) {
  peer.ReadRequest();
  peer.Send("HTTP/1.0 200 OK\r\nContent-Type: multipart/x-mixed-replace;boundary=next\r\n\r\n");
  for (int i = 0; i < count; ++i) {
    peer.Send(absl::StrCat("--next\r\nContent-Type: image/jpeg\r\nContent-Length: ", jpeg.size(),
                           "\r\n\r\n", jpeg, "\r\n"));
  }
}

}  // namespace lamina::formats
