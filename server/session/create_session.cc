#include "lamina/server/session/create_session.h"

#include "lamina/core/geometry/status.h"
#include "lamina/proto/convert/convert.h"
#include "lamina/server/session/guarded.h"
#include "lamina/server/session/sha256.h"

namespace lamina::server {
namespace {

constexpr int64_t kSessionBytes = 64 << 10;

// What is left of a request once its template is in other hands.
struct SessionPlan {
  SessionKey key;
  Camera camera = {};
  TrackerOptions options = {};
  std::optional<CameraEstimate> estimate = std::nullopt;
  v1::Session description = {};
  std::string fingerprint = {};
};

// The image is hashed where it lies; serialising it with the rest would copy it.
std::string HashTemplate(v1::SurfaceTemplate& surface) {
  if (!surface.has_appearance()) return Sha256({surface.SerializeAsString()});
  std::string& place = *surface.mutable_appearance()->mutable_image()->mutable_data();
  std::string image = std::exchange(place, {});
  std::string hash = Sha256({surface.SerializeAsString(), image});
  place = std::move(image);
  return hash;
}

absl::Status DefaultPhotoCamera(v1::CreateSessionRequest& request) {
  const v1::Appearance& appearance = request.surface().appearance();
  if (!appearance.has_photo() || appearance.photo().has_camera()) return absl::OkStatus();
  if (request.has_camera() && request.camera().fx() == 0) {
    return InvalidArgument("the session's focal length is open, so the photo needs its own camera");
  }
  *request.mutable_surface()->mutable_appearance()->mutable_photo()->mutable_camera() =
      request.camera();
  return absl::OkStatus();
}

absl::StatusOr<SessionPlan> PlanSession(const SessionKey& key, v1::CreateSessionRequest& request,
                                        const ServerOptions& options) {
  SessionPlan plan{key};
  if (!request.has_camera()) {
    return InvalidArgument("camera.fx is not given; an empty camera leaves it open");
  }
  LAMINA_ASSIGN_OR_RETURN(plan.camera, FromProto(request.camera()));
  LAMINA_RETURN_IF_ERROR(ValidateSessionCamera(plan.camera));
  if (request.has_camera_estimate()) {
    LAMINA_ASSIGN_OR_RETURN(plan.estimate, FromProto(request.camera_estimate()));
    LAMINA_RETURN_IF_ERROR(ValidateCameraEstimate(*plan.estimate));
  }
  LAMINA_ASSIGN_OR_RETURN(plan.options, FromProto(request.options()));
  LAMINA_RETURN_IF_ERROR(ValidateTrackerOptions(plan.options));
  v1::Session& description = plan.description;
  description.set_id(key.id);
  description.set_template_hash(HashTemplate(*request.mutable_surface()));
  description.set_idle_timeout_seconds(options.idle_timeout_seconds);
  description.set_max_message_bytes(options.limits.max_message_bytes);
  description.set_takes_parts(true);
  *description.mutable_options() = ToProto(plan.options);
  plan.fingerprint =
      Sha256({description.SerializeAsString(), ToProto(plan.camera).SerializeAsString()});
  return plan;
}

// Raw colour, if the camera tells its size.
int64_t FirstFrameBytes(const Camera& camera, const SurfaceTemplate& surface,
                        const Limits& limits) {
  constexpr int64_t kMatchesBytes = 1 << 20;
  const int64_t guess = GuessMessageBytes(limits);
  if (!surface.has_appearance()) return std::min(kMatchesBytes, guess);
  const int64_t pixels = int64_t{camera.width} * camera.height;
  return pixels == 0 ? guess : 3 * std::min<int64_t>(pixels, limits.max_message_bytes / 3);
}

absl::StatusOr<std::shared_ptr<Session>> OpenSession(const SessionPlan& plan,
                                                     const TemplateCache::Handle& surface,
                                                     const SessionHome& home) {
  auto hold = std::make_unique<MemoryBudget::Hold>(home.memory, MemoryUse::kSessions);
  LAMINA_RETURN_IF_ERROR(hold->Grow(kSessionBytes, "another session"));
  LAMINA_ASSIGN_OR_RETURN(std::unique_ptr<Tracker> tracker,
                          Tracker::Create(surface, plan.camera, plan.options, plan.estimate));
  v1::Session description = plan.description;
  description.set_vertex_count(static_cast<int>(surface->mesh().vertices.cols()));
  description.set_face_count(static_cast<int>(surface->mesh().faces.size()));
  description.mutable_control_vertices()->Add(surface->control_vertices().begin(),
                                              surface->control_vertices().end());
  description.set_planar(surface->planar());
  description.set_has_appearance(surface->has_appearance());
  return home.sessions.Add(
      plan.key,
      std::make_shared<Session>(Session::Parts{
          plan.key.caller, std::move(description), plan.fingerprint, surface, std::move(tracker),
          FirstFrameBytes(plan.camera, *surface, home.options.limits), std::move(hold)}));
}

}  // namespace

absl::Status CreateSession(const SessionKey& key, std::shared_ptr<v1::CreateSessionRequest> request,
                           const SessionHome& home, SessionCallback done,
                           std::function<bool()> wanted) {
  LAMINA_RETURN_IF_ERROR(DefaultPhotoCamera(*request));
  // Hashing moves the image's bytes, so it comes before the view into them is made.
  LAMINA_ASSIGN_OR_RETURN(SessionPlan plan, PlanSession(key, *request, home.options));
  LAMINA_ASSIGN_OR_RETURN(TemplateSource source, FromProto(request->surface()));
  LAMINA_ASSIGN_OR_RETURN(const TemplateCost cost, CheckTemplate(source, home.options.limits));
  LAMINA_RETURN_IF_ERROR(ValidateMesh(source.mesh));
  LAMINA_RETURN_IF_ERROR(ValidateModelOptions(source.model));
  LAMINA_ASSIGN_OR_RETURN(const std::shared_ptr<Session> existing,
                          home.sessions.FindOrCheckRoom(key, plan.fingerprint));
  if (existing) {
    done(existing);
    return absl::OkStatus();
  }
  const std::string hash = plan.description.template_hash();
  TemplateCache::Callback open = [home, plan = std::move(plan), done = std::move(done)](
                                     const absl::StatusOr<TemplateCache::Handle>& surface) {
    if (!surface.ok()) return done(surface.status());
    done(Guarded([&] { return OpenSession(plan, *surface, home); }));
  };
  home.templates.Get(hash, cost,
                     [source = std::move(source), owner_of_image = std::move(request)] {
                       return SurfaceTemplate::Create(source);
                     },
                     {std::move(open), std::move(wanted)});
  return absl::OkStatus();
}

}  // namespace lamina::server
