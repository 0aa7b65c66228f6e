#include "lamina/server/rpc/frame_stream.h"

#include <algorithm>

#include "lamina/proto/convert/wire.h"
#include "lamina/server/rpc/unpack.h"

namespace lamina::server {
namespace {

// Answers to dropped frames are tiny, and pile up behind one slow frame.
constexpr int kMaxUnsentDrops = 256;

grpc::ByteBuffer StreamResponse(v1::FrameResult result) {
  v1::StreamFramesResponse response;
  *response.mutable_result() = std::move(result);
  return Serialize(response);
}

}  // namespace

FrameStream::FrameStream(grpc::CallbackServerContext& context, std::shared_ptr<Session> session,
                         Workers& workers, const Limits& limits, MemoryBudget& memory,
                         Metrics& metrics)
    : context_(context),
      session_(std::move(session)),
      workers_(workers),
      limits_(limits),
      memory_(memory),
      metrics_(metrics),
      unread_(memory, MemoryUse::kStreams) {}

absl::Status FrameStream::ClaimMemory() {
  // Its window, and its connection's read buffer.
  return unread_.Grow(int64_t{2} * kStreamWindowBytes, "another stream");
}

void FrameStream::Start(DoneCallback on_done) {
  on_done_ = std::move(on_done);
  session_->Attach(shared_from_this());
  const std::lock_guard lock(mutex_);
  Advance();
}

void FrameStream::Close(const absl::Status& status) {
  const std::lock_guard lock(mutex_);
  if (!end_) end_ = status;
  Advance();
}

void FrameStream::Abort(const absl::Status& status) {
  const std::lock_guard lock(mutex_);
  if (finished_ || aborted_) return;
  aborted_ = true;
  end_ = status;
  for (Slot& slot : slots_) slot.frame.reset();
  Advance();
}

void FrameStream::CancelIfStalledSince(Clock::time_point cutoff) {
  const std::lock_guard lock(mutex_);
  if (writing_since_ && *writing_since_ < cutoff) context_.TryCancel();
}

void FrameStream::OnReadDone(bool ok) {
  // A failed read is the client's half-close, unless the call has been cancelled.
  if (!ok) return context_.IsCancelled() ? OnCancel() : Close(absl::OkStatus());
  if (const absl::Status unpacked = Unpack(incoming_, limits_, *next_frame_); !unpacked.ok()) {
    return Close(unpacked);
  }
  session_->frame_bytes() = static_cast<int64_t>(incoming_.Length());
  auto frame = std::make_unique<QueuedFrame>(incoming_, metrics_);
  incoming_.Clear();
  session_->Touch();
  const std::lock_guard lock(mutex_);
  reading_ = false;
  if (!end_) Accept(std::move(frame));
  Advance();
}

void FrameStream::OnWriteDone(bool ok) {
  if (!ok) OnCancel();
  const std::lock_guard lock(mutex_);
  writing_since_.reset();
  slots_.pop_front();
  Advance();
}

void FrameStream::OnCancel() { Abort(absl::CancelledError("the stream was cancelled")); }

void FrameStream::OnDone() {
  next_frame_.reset();
  unread_.Set(0);
  on_done_(shared_from_this());
}

void FrameStream::ProcessOldest(WorkerMemory& memory) {
  std::unique_lock lock(mutex_);
  // The slot stays put meanwhile: only answered ones leave, and a deque does not move the others.
  if (Slot* slot = OldestWaiting()) {
    std::unique_ptr<QueuedFrame> frame = std::move(slot->frame);
    lock.unlock();
    v1::FrameResult result = awaits_resending_ && !frame->resent()
                                 ? frame->AskForWholeView()
                                 : frame->Process(*session_, limits_, memory);
    awaits_resending_ = result.needs_whole_view();
    grpc::ByteBuffer response = StreamResponse(std::move(result));
    frame.reset();
    lock.lock();
    slot->hold->Set(static_cast<int64_t>(response.Length()));
    slot->response.Swap(&response);
  }
  scheduled_ = false;
  Advance();
}

void FrameStream::Accept(std::unique_ptr<QueuedFrame> frame) {
  for (Slot& slot : slots_) {
    if (!slot.frame || !slot.frame->live()) continue;
    slot.response = StreamResponse(slot.frame->Drop());
    slot.frame.reset();
    slot.hold->Set(0);
    slot.dropped = true;
  }
  slots_.push_back({std::move(next_frame_), std::move(frame)});
}

FrameStream::Slot* FrameStream::OldestWaiting() {
  const auto found = std::find_if(slots_.begin(), slots_.end(),
                                  [](const Slot& slot) { return slot.frame != nullptr; });
  return found == slots_.end() ? nullptr : &*found;
}

bool FrameStream::HasRoom() const {
  const auto drops =
      std::count_if(slots_.begin(), slots_.end(), [](const Slot& slot) { return slot.dropped; });
  return drops < kMaxUnsentDrops && std::ssize(slots_) - drops < limits_.max_queued_frames;
}

bool FrameStream::HasMemoryToRead() {
  if (!next_frame_) {
    next_frame_ = std::make_unique<MemoryBudget::Hold>(memory_, MemoryUse::kMessages);
    next_frame_->Expect(session_->frame_bytes(), [weak = weak_from_this()] {
      if (const auto self = weak.lock()) {
        const std::lock_guard lock(self->mutex_);
        self->Advance();
      }
    });
  }
  return !next_frame_->waits();
}

void FrameStream::Advance() {
  if (finished_) return;
  if (!scheduled_ && OldestWaiting() != nullptr) {
    scheduled_ = true;
    workers_.Post(session_->lane(), [self = shared_from_this()](WorkerMemory& memory) {
      self->ProcessOldest(memory);
    });
  }
  if (!writing_since_ && !aborted_ && !slots_.empty() && slots_.front().response.Valid()) {
    writing_since_ = Clock::now();
    StartWrite(&slots_.front().response);
  }
  if (!reading_ && !end_ && HasRoom() && HasMemoryToRead()) {
    reading_ = true;
    StartRead(&incoming_);
  }
  if (end_ && !writing_since_ && (aborted_ || slots_.empty())) {
    finished_ = true;
    metrics_.RecordRpc(Rpc::kStreamFrames, *end_);
    Finish(ToGrpc(*end_));
  }
}

}  // namespace lamina::server
