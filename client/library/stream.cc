// A stream that outlives its calls: it keeps each frame until its result has come.

#include <atomic>
#include <condition_variable>
#include <mutex>
#include <thread>

#include "lamina/client/library/client.h"
#include "lamina/client/library/outage.h"
#include "lamina/client/library/outbox.h"
#include "lamina/client/library/session_link.h"
#include "lamina/client/library/watchdog.h"
#include "lamina/core/geometry/status.h"
#include "lamina/proto/convert/wire.h"

namespace lamina::client {

// Send writes from the caller's thread when it can. The pump's own thread reads, writes what had to
// wait, and replaces a call that has failed.
class Stream::Pump {
 public:
  Pump(std::shared_ptr<SessionLink> link, ResultCallback on_result, const StreamOptions& options)
      : link_(std::move(link)),
        on_result_(std::move(on_result)),
        unanswered_(options.live, options.max_in_flight,
                    !link_->connection().options().whole_frames),
        outage_(link_->NewOutage()),
        thread_([this] { Run(); }) {}

  ~Pump() {
    Cancel();
    thread_.join();
  }

  absl::Status Send(v1::Frame frame) {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return !failure_.ok() || closed_ || !unanswered_.full(); });
    LAMINA_RETURN_IF_ERROR(failure_);
    if (closed_) return absl::FailedPreconditionError("Send was called after Finish");
    if (const absl::Status added = unanswered_.Add(std::move(frame)); !added.ok()) {
      Fail(added);
      return failure_;
    }
    WriteNext();
    changed_.notify_all();
    return absl::OkStatus();
  }

  absl::Status Finish() {
    std::unique_lock lock(mutex_);
    closed_ = true;
    WriteNext();
    changed_.notify_all();
    changed_.wait(lock, [&] { return ended_; });
    return failure_;
  }

  void Cancel() {
    const std::lock_guard lock(mutex_);
    if (!ended_) Fail(absl::CancelledError("the stream was cancelled"));
  }

  int resumptions() const { return resumptions_; }

  Traffic traffic() {
    const std::lock_guard lock(mutex_);
    return traffic_;
  }

 private:
  using Lock = std::unique_lock<std::mutex>;

  void Run() {
    Lock lock(mutex_);
    for (bool resuming = false;; resuming = true) {
      // With nothing to send there is no call, so an idle stream lets its session expire in peace.
      changed_.wait(lock, [&] { return !failure_.ok() || closed_ || !unanswered_.empty(); });
      if (!failure_.ok() || unanswered_.empty()) break;
      admitted_ = false;
      absl::Status status = resuming ? CreateSessionAgain(lock) : absl::OkStatus();
      if (status.ok() && failure_.ok()) status = RunCall(lock);
      if (closed_ && unanswered_.empty()) break;
      if (failure_.ok() && !admitted_) {
        lock.unlock();
        status = link_->Uncover(status, "StreamFrames", outage_);
        lock.lock();
      }
      if (status.ok()) status = absl::UnavailableError("the server ended the stream early");
      const absl::Status failure = outage_.PauseAfter(status, [&](Duration step) {
        lock.unlock();
        link_->SleepWhileConnecting(step);
        lock.lock();
        return !failure_.ok();
      });
      if (absl::IsUnavailable(failure)) link_->GiveUp();
      if (!failure.ok()) Fail(failure);
      if (unanswered_.empty()) outage_.End();
    }
    ended_ = true;
    changed_.notify_all();
  }

  absl::Status CreateSessionAgain(Lock& lock) {
    context_ = link_->NewContext();
    lock.unlock();
    absl::Status status = link_->Create(*context_, outage_).status();
    lock.lock();
    resumptions_ += status.ok();
    return status;
  }

  // Returns when the call has ended and none of its operations is pending.
  absl::Status RunCall(Lock& lock) {
    context_ = link_->NewContext();
    Watchdog watchdog(link_->connection(), link_->id(), /*session_exists=*/true, *context_,
                      outage_);
    const std::function<bool()> waiting = [this] {
      const std::lock_guard relock(mutex_);
      return closed_ || !unanswered_.empty();
    };
    const auto call = link_->connection().PrepareStream(*context_, watchdog.events());
    grpc::ByteBuffer incoming;
    grpc::Status status;
    // An operation's tag is the address of what it fills or frees.
    call_ = call.get();
    unanswered_.Restart(link_->takes_parts());
    writing_ = true;
    call->StartCall(&writing_);
    call->Read(&incoming, &incoming);
    for (bool finished = false; !finished || writing_;) {
      lock.unlock();
      const auto [tag, ok] = watchdog.Next(waiting);
      lock.lock();
      if (!ok) call_ = nullptr;
      if (tag == &writing_) {
        writing_ = false;
        WriteNext();
      } else if (tag == &status) {
        finished = true;
      } else if (ok) {
        Deliver(incoming, lock);
        watchdog.Heard();
        call->Read(&incoming, &incoming);
      } else {
        call->Finish(&status, &status);
      }
    }
    return oversize_.ok() ? watchdog.Verdict(status) : oversize_;
  }

  void Deliver(grpc::ByteBuffer& bytes, Lock& lock) {
    v1::StreamFramesResponse response;
    absl::Status parsed = Parse(bytes, response);
    absl::StatusOr<std::vector<v1::FrameResult>> due =
        parsed.ok() ? unanswered_.Receive(std::move(*response.mutable_result()))
                    : absl::DataLossError(parsed.message());
    if (!due.ok()) Fail(due.status());
    if (!failure_.ok()) return;
    for (const v1::FrameResult& result : *due) link_->Remember(result);
    admitted_ = true;
    outage_.End();
    WriteNext();
    lock.unlock();
    changed_.notify_all();
    for (v1::FrameResult& result : *due) {
      if (on_result_) on_result_(std::move(result));
    }
    lock.lock();
  }

  // These two need the mutex.
  void WriteNext() {
    if (call_ == nullptr || writing_) return;
    const absl::StatusOr<std::optional<grpc::ByteBuffer>> next = unanswered_.Next();
    if (!next.ok()) return Fail(next.status());
    // The frames before one that is too large are still answered.
    if (*next) oversize_ = link_->CheckSize(**next);
    if (*next && oversize_.ok()) {
      writing_ = true;
      ++traffic_.frames;
      traffic_.bytes += static_cast<int64_t>((*next)->Length());
      call_->Write(**next, &writing_);
    } else if (*next || (closed_ && unanswered_.empty())) {
      // Not sooner, since the server may ask for a frame again.
      writing_ = true;
      std::exchange(call_, nullptr)->WritesDone(&writing_);
    }
  }

  void Fail(const absl::Status& status) {
    failure_.Update(status);
    if (context_) context_->TryCancel();
    changed_.notify_all();
  }

  const std::shared_ptr<SessionLink> link_;
  const ResultCallback on_result_;
  std::atomic<int> resumptions_ = 0;

  std::mutex mutex_;
  std::condition_variable changed_;
  Outbox unanswered_;
  Traffic traffic_;
  Outage outage_;
  bool closed_ = false;
  bool ended_ = false;
  absl::Status failure_;
  // Of the current call; call_ is null once nothing more can be written to it.
  std::unique_ptr<grpc::ClientContext> context_;
  grpc::GenericClientAsyncReaderWriter* call_ = nullptr;
  bool writing_ = false;
  bool admitted_ = false;  // It has had a result.
  absl::Status oversize_;

  std::thread thread_;
};

Stream::Stream(std::shared_ptr<SessionLink> link, ResultCallback on_result,
               const StreamOptions& options)
    : pump_(std::make_unique<Pump>(std::move(link), std::move(on_result), options)) {}

Stream::~Stream() = default;

absl::Status Stream::Send(v1::Frame frame) { return pump_->Send(std::move(frame)); }

absl::Status Stream::Finish() { return pump_->Finish(); }

void Stream::Cancel() { pump_->Cancel(); }

int Stream::resumptions() const { return pump_->resumptions(); }

Stream::Traffic Stream::traffic() const { return pump_->traffic(); }

}  // namespace lamina::client
