#include <cmath>
#include <future>

#include "lamina/server/testing/raw_client.h"
#include "lamina/server/testing/server_test_base.h"

namespace lamina::testing {
namespace {

using enum absl::StatusCode;

using SessionTest = ServerTestBase;

TEST_F(SessionTest, IsCreatedDescribedAndDeleted) {
  StartServer();
  RawClient client(options_.listen, "a");
  EXPECT_THAT(client.Get(), Fails(kNotFound, "no session a"));
  v1::CreateSessionRequest request = SheetRequest();
  request.mutable_surface()->mutable_model()->set_control_count(20);
  request.mutable_options()->mutable_solve()->set_min_inliers(12);
  ASSERT_THAT(client.Create(request), IsOk());
  EXPECT_THAT(client.Process(MatchesFrame(0)).value(), IsRightAnswerTo(0));

  const v1::Session session = client.Get().value();
  EXPECT_EQ(session.id(), "a");
  EXPECT_EQ(session.vertex_count() * 3, request.surface().mesh().vertices_size());
  EXPECT_EQ(session.control_vertices_size(), 20);
  EXPECT_TRUE(session.planar());
  EXPECT_FALSE(session.has_appearance());
  EXPECT_EQ(session.options().solve().min_inliers(), 12);
  EXPECT_EQ(session.options().solve().regularization_weight(), 1);
  EXPECT_EQ(session.frames_processed(), 1);

  EXPECT_THAT(client.Delete(), IsOk());
  EXPECT_THAT(client.Delete(), Fails(kNotFound, "no session a"));
  EXPECT_THAT(client.Process(MatchesFrame(0)), Fails(kNotFound, "no session a"));
  EXPECT_THAT(client.Stream().End(), Fails(kNotFound, "no session a"));
  EXPECT_EQ(Metric("lamina_sessions"), 0);
}

TEST_F(SessionTest, CreatingAgainKeepsTheStateButOtherContentIsRefused) {
  StartServer();
  RawClient client(options_.listen, "a");
  v1::CreateSessionRequest request = SheetRequest();
  ASSERT_THAT(client.Create(request), IsOk());
  ASSERT_THAT(client.Process(MatchesFrame(0)), IsOk());
  EXPECT_EQ(client.Create(request).value().frames_processed(), 1);
  request.mutable_camera()->set_fx(600);
  EXPECT_THAT(client.Create(request), Fails(kAlreadyExists, "another"));
  EXPECT_THAT(client.Create(SheetRequest(50)), Fails(kAlreadyExists, "another"));
}

TEST_F(SessionTest, NeedsAWellFormedId) {
  StartServer();
  for (const std::string& id : {std::string(), std::string("a b"), std::string(129, 'a')}) {
    EXPECT_THAT(RawClient(options_.listen, id).Create(SheetRequest()),
                Fails(kInvalidArgument, "x-lamina-session"));
  }
}

TEST_F(SessionTest, ATemplateAskedForByManyAtOnceIsComputedOnce) {
  StartServer();
  const v1::CreateSessionRequest request = SheetRequest(1500);
  std::vector<std::future<std::string>> hashes(8);
  for (size_t i = 0; i < hashes.size(); ++i) {
    hashes[i] = std::async(std::launch::async, [&, i] {
      return RawClient(options_.listen, std::to_string(i)).Create(request).value().template_hash();
    });
  }
  std::set<std::string> distinct;
  for (auto& hash : hashes) distinct.insert(hash.get());
  EXPECT_EQ(distinct.size(), 1);
  EXPECT_EQ(Metric("lamina_template_precompute_seconds_count"), 1);
  EXPECT_EQ(Metric("lamina_template_requests_total{result=\"hit\"}"), 7);
  EXPECT_EQ(Metric("lamina_templates"), 1);
}

TEST_F(SessionTest, OnePixelMakesAnotherTemplate) {
  StartServer();
  v1::CreateSessionRequest request = VideoRequest();
  const v1::Session first = RawClient(options_.listen, "a").Create(request).value();
  request.mutable_surface()->mutable_appearance()->mutable_image()->mutable_data()->at(99) ^= 1;
  EXPECT_NE(RawClient(options_.listen, "b").Create(request).value().template_hash(),
            first.template_hash());
}

TEST_F(SessionTest, APhotoWithoutACameraTakesTheSessions) {
  StartServer();
  v1::CreateSessionRequest request = PhotoRequest(640, 640);
  request.mutable_surface()->mutable_appearance()->mutable_photo()->clear_camera();
  RawClient client(options_.listen, "a");
  ASSERT_THAT(client.Create(request), IsOk());
  EXPECT_THAT(client.Process(VideoFrame(0)).value(), IsRightAnswerTo(0));
}

TEST_F(SessionTest, ABadRequestIsRefusedWithItsCause) {
  StartServer();
  RawClient client(options_.listen, "a");
  const v1::CreateSessionRequest good = VideoRequest();
  const auto refusal = [&](const std::function<void(v1::CreateSessionRequest&)>& spoil) {
    v1::CreateSessionRequest request = good;
    spoil(request);
    return client.Create(request).status();
  };
  const auto mesh = [](auto& request) { return request.mutable_surface()->mutable_mesh(); };
  const auto image = [](auto& request) {
    return request.mutable_surface()->mutable_appearance()->mutable_image();
  };
  EXPECT_THAT(refusal([](auto& r) { r.clear_surface(); }), Fails(kInvalidArgument, "mesh"));
  EXPECT_THAT(refusal([](auto& r) { r.clear_camera(); }), Fails(kInvalidArgument, "fx"));
  EXPECT_THAT(refusal([&](auto& r) { mesh(r)->set_faces(4, 9999); }),
              Fails(kInvalidArgument, "9999"));
  EXPECT_THAT(refusal([&](auto& r) { mesh(r)->set_vertices(4, NAN); }),
              Fails(kInvalidArgument, "finite"));
  EXPECT_THAT(refusal([&](auto& r) { mesh(r)->add_vertices(1); }),
              Fails(kInvalidArgument, "mesh.vertices"));
  EXPECT_THAT(refusal([&](auto& r) { image(r)->set_format(v1::IMAGE_FORMAT_ENCODED); }),
              Fails(kInvalidArgument, "JPEG"));
  EXPECT_THAT(refusal([](auto& r) { r.mutable_options()->mutable_tracking()->set_smoothing(7); }),
              Fails(kInvalidArgument, "tracking.smoothing is 7"));
  EXPECT_EQ(Metric("lamina_sessions"), 0);
  EXPECT_THAT(client.Create(good), IsOk());
}

TEST_F(SessionTest, ExpiresWhenIdleAndSaysSo) {
  options_.idle_timeout_seconds = 1;
  StartServer();
  RawClient client(options_.listen, "a");
  ASSERT_THAT(client.Create(SheetRequest()), IsOk());
  // A silent stream does not keep it: a proxy may hold one open for a client that is gone.
  EXPECT_THAT(client.Stream().End(), Fails(kNotFound, "expired after 1 s"));
  EXPECT_THAT(client.Get(), Fails(kNotFound, "expired after 1 s"));
  EXPECT_EQ(Metric("lamina_sessions_expired_total"), 1);
  EXPECT_TRUE(MetricBecomes("lamina_templates", 0));
  EXPECT_THAT(client.Create(SheetRequest()), IsOk());
}

TEST_F(SessionTest, UnusedTemplatesDoNotPileUp) {
  StartServer();
  RawClient client(options_.listen, "a");
  v1::CreateSessionRequest request = SheetRequest(20);
  for (int i = 0; i < 30; ++i) {
    request.mutable_surface()->mutable_model()->set_seed(i);
    ASSERT_THAT(client.Create(request), IsOk());
    ASSERT_THAT(client.Delete(), IsOk());
  }
  EXPECT_LE(Metric("lamina_templates"), 18);
  EXPECT_GE(Metric("lamina_template_evictions_total"), 12);
}

}  // namespace
}  // namespace lamina::testing
