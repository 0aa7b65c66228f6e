// A real Prometheus scrapes the server and evaluates every query that is shipped.

#include <absl/strings/str_format.h>
#include <absl/strings/str_replace.h>

#include <nlohmann/json.hpp>
#include <regex>

#include "lamina/server/testing/server_test_base.h"

namespace lamina::testing {
namespace {

using Json = nlohmann::json;

std::string Shipped(const std::string& path) { return LAMINA_DEPLOY_DIR "/" + path; }

void ExpectSuccess(const std::vector<std::string>& command) {
  Process process(command);
  EXPECT_EQ(process.Wait(), 0) << process.Output();
}

class MonitoringTest : public ServerTestBase {
 protected:
  // Null unless Prometheus reports success.
  Json Ask(const std::string& path) const {
    const std::optional<std::string> body = Fetch(port_, "/api/v1/" + path);
    return body ? Json::parse(*body)["data"] : Json();
  }

  bool HasValues(const std::string& query) const {
    std::string path = "query?query=";
    for (const char c : query)
      absl::StrAppendFormat(&path, "%%%02X", static_cast<unsigned char>(c));
    for (Json data = Ask(path); const Json& series : data["result"]) {
      if (series["value"][1] != "NaN") return true;
    }
    return false;
  }

  // An alert's own result is empty while all is well, and also if it misspells a series.
  void ExpectSeriesExist(const std::string& query) const {
    const std::regex selector(R"(\b(lamina_\w+|process_\w+|up)(\{[^}]*\})?)");
    std::sregex_iterator found(query.begin(), query.end(), selector), end;
    EXPECT_NE(found, end) << query;
    for (; found != end; ++found) EXPECT_TRUE(HasValues(found->str())) << found->str();
  }

  const TempFolder folder_;
  const int port_ = FreePort();
};

TEST_F(MonitoringTest, PromtoolAcceptsTheMetricsTheConfigurationAndTheAlerts) {
  StartServer();
  const std::string metrics = Fetch(server_->metrics_port(), "/metrics").value();
  ExpectSuccess({"sh", "-c", "promtool check metrics < \"$0\"", folder_.Write("metrics", metrics)});
  ExpectSuccess({"promtool", "check", "config", Shipped("prometheus/prometheus.yml")});
  ExpectSuccess({"promtool", "test", "rules", Shipped("prometheus/alerts_test.yml")});

  const std::string manual = ReadText(Shipped("../docs/operations.md"));
  const std::regex family(R"(# TYPE (\w+))");
  for (std::sregex_iterator name(metrics.begin(), metrics.end(), family), end; name != end;
       ++name) {
    EXPECT_NE(manual.find("`" + name->str(1) + "`"), std::string::npos) << name->str(1);
  }
}

TEST_F(MonitoringTest, EveryQueryOfTheAlertsAndTheDashboardWorksOnARealScrape) {
  StartServer();
  const std::string config = absl::StrFormat(
      "global: {scrape_interval: 500ms, evaluation_interval: 500ms}\nrule_files: ['%s']\n"
      "scrape_configs: [{job_name: lamina, static_configs: [{targets: ['%s']}]}]\n",
      Shipped("prometheus/alerts.yml"), Loopback(server_->metrics_port()));
  const Process prometheus({"prometheus", "--config.file", folder_.Write("config.yml", config),
                            "--storage.tsdb.path", folder_.Path("data"), "--web.listen-address",
                            Loopback(port_)});
  ASSERT_TRUE(Eventually([&] { return HasValues("lamina_ready"); })) << prometheus.Output();
  const client::Session session = Connect().CreateSession(VideoRequest()).value();
  for (int id = 0; id < 2; ++id) ASSERT_THAT(session.Process(VideoFrame(id)), IsOk());
  ASSERT_TRUE(Eventually([&] { return HasValues("lamina_frame_inliers_count == 2"); }));

  const Json dashboard = Json::parse(ReadText(Shipped("grafana/dashboard.json")));
  ASSERT_FALSE(dashboard.at("panels").empty());
  for (const Json& panel : dashboard.at("panels")) {
    for (const Json& target : panel.at("targets")) {
      const std::string query =
          absl::StrReplaceAll(target.at("expr").get<std::string>(), {{"$__rate_interval", "5m"}});
      EXPECT_TRUE(HasValues(query)) << query;
    }
  }
  const Json rules = Ask("rules").at("groups").at(0).at("rules");
  ASSERT_FALSE(rules.empty());
  for (const Json& rule : rules) {
    EXPECT_EQ(rule.at("health"), "ok") << rule;
    ExpectSeriesExist(rule.at("query"));
  }
}

}  // namespace
}  // namespace lamina::testing
