#include "lamina/client/library/watchdog.h"

#include <algorithm>
#include <utility>

#include "lamina/proto/convert/wire.h"

namespace lamina::client {
namespace {

constexpr Duration kProbePeriod(0.5);
// What any attempt is given, however short the timeout.
constexpr Duration kLeastPatience(2);
constexpr Duration kPatienceWithoutRetries(30);

}  // namespace

Watchdog::Watchdog(const Connection& connection, const std::string& session_id, bool session_exists,
                   grpc::ClientContext& call, Outage& outage)
    : connection_(connection),
      session_id_(session_id),
      session_exists_(session_exists),
      call_(call),
      outage_(outage),
      silent_since_(outage.start().value_or(glanced_)) {}

Watchdog::~Watchdog() {
  if (probe_) probe_->context->TryCancel();
  events_.Shutdown();
  for (Event event; events_.Next(&event.tag, &event.ok);) {
  }
}

Watchdog::Event Watchdog::Next(const std::function<bool()>& waiting) {
  while (true) {
    Event event;
    const auto outcome =
        events_.AsyncNext(&event.tag, &event.ok, std::chrono::system_clock::now() + kGlance);
    if (Clock::now() - glanced_ >= kGlance / 2) Glance(waiting());
    if (outcome != grpc::CompletionQueue::GOT_EVENT) continue;
    if (event.tag != &probe_) return event;
    EndProbe();
  }
}

absl::Status Watchdog::Verdict(const grpc::Status& status) {
  if (status.ok()) return absl::OkStatus();
  if (Clock::now() - silent_since_ >= kLeastPatience) outage_.BeganBy(silent_since_);
  return reason_.ok() ? connection_.Explain(status) : reason_;
}

void Watchdog::Glance(bool waiting) {
  const Clock::time_point now = Clock::now();
  // It is not the server's fault if this process was stopped, or busy with a result.
  if (now - std::exchange(glanced_, now) > kLeastPatience / 2) awake_since_ = now;
  if (!waiting) return Heard();
  if (!reason_.ok()) return;
  if (outage_.interrupted()) return Cancel(absl::CancelledError("interrupted"));
  const Duration patience =
      outage_.retries() ? std::max(outage_.timeout(), kLeastPatience) : kPatienceWithoutRetries;
  if (now - silent_since_ >= patience && now - awake_since_ >= kLeastPatience) {
    return Cancel(absl::UnavailableError("the server does not answer"));
  }
  if (!probe_ && now - asked_ >= kProbePeriod) StartProbe();
}

void Watchdog::StartProbe() {
  probe_ = std::make_unique<Probe>(Probe{connection_.NewContext(session_id_)});
  // On a slow link it queues behind frames, so each is given longer than the one before.
  const auto allowed = std::max<Duration>(kLeastPatience, Clock::now() - silent_since_);
  probe_->context->set_deadline(std::chrono::system_clock::now() +
                                std::chrono::ceil<std::chrono::milliseconds>(allowed));
  probe_->call = connection_.PrepareCall(*probe_->context, "GetSession",
                                         Serialize(v1::GetSessionRequest()), events_);
  probe_->call->StartCall();
  probe_->call->Finish(&probe_->response, &probe_->status, &probe_);
}

void Watchdog::EndProbe() {
  const absl::Status status = FromGrpc(probe_->status);
  probe_.reset();
  asked_ = Clock::now();
  if (absl::IsNotFound(status) && session_exists_ && outage_.retries()) {
    Cancel(status);
  } else if (reason_.ok() && (status.ok() || absl::IsNotFound(status))) {
    Heard();
  }
}

void Watchdog::Cancel(absl::Status reason) {
  reason_.Update(std::move(reason));
  call_.TryCancel();
}

}  // namespace lamina::client
