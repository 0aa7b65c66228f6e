// `lamina template` on pages: PDFs, transparent ones, and their units.
#include <opencv2/imgproc.hpp>

#include "lamina/client/cli/test/testing.h"
#include "lamina/client/formats/image/image_file.h"
#include "lamina/client/formats/mesh/mesh_file.h"

namespace lamina::cli {
namespace {

class TemplateTest : public CommandTest {
 protected:
  formats::MeshFile Made() const { return Must(formats::ReadMesh(Here("t/template.obj"))); }
  cv::Mat3b MadeTexture() const {
    return Must(formats::PixelsOf(Must(formats::ReadImage(Made().textures.at(0).path))));
  }
};

// Two pages of 4 by 2 inches, black in the top-left quarter. The second is turned clockwise.
std::string TwoPagePdf() {
  const std::string page = "<</Type/Page/Parent 2 0 R/MediaBox[0 0 288 144]/Contents 5 0 R";
  const std::vector<std::string> objects = {
      "<</Type/Catalog/Pages 2 0 R>>", "<</Type/Pages/Kids[3 0 R 4 0 R]/Count 2>>", page + ">>",
      page + "/Rotate 90>>", "<</Length 16>>\nstream\n0 72 144 72 re f\nendstream"};
  std::string pdf = "%PDF-1.4\n";
  std::string table = "xref\n0 6\n0000000000 65535 f \n";
  for (size_t i = 0; i < objects.size(); ++i) {
    absl::StrAppend(&table, absl::Dec(pdf.size(), absl::kZeroPad10), " 00000 n \n");
    absl::StrAppend(&pdf, i + 1, " 0 obj\n", objects[i], "\nendobj\n");
  }
  return absl::StrCat(pdf, table, "trailer<</Size 6/Root 1 0 R>>\nstartxref\n", pdf.size(),
                      "\n%%EOF\n");
}

TEST_F(TemplateTest, APdfsPageBringsItsOwnSize) {
  Write("a.pdf", TwoPagePdf());
  const Outcome first = Lamina("template a.pdf --out t");
  ASSERT_THAT(first, Succeeds());
  EXPECT_THAT(first.err, HasSubstr("the first of its 2 pages"));
  EXPECT_TRUE(
      Made().mesh.vertices.rowwise().maxCoeff().isApprox(Eigen::Vector3d(101.6, 50.8, 0), 1e-6));
  EXPECT_EQ(Made().metres_per_unit, 0.001);

  ASSERT_THAT(Lamina("template a.pdf --page 2 --unit in --out t"), Succeeds());
  EXPECT_TRUE(Made().mesh.vertices.rowwise().maxCoeff().isApprox(Eigen::Vector3d(2, 4, 0), 1e-6));
  EXPECT_EQ(Made().metres_per_unit, 0.0254);
  const cv::Mat3b texture = MadeTexture();
  ASSERT_NEAR(texture.size().aspectRatio(), 0.5, 1e-3);
  EXPECT_NEAR(cv::mean(texture)[0], 0.75 * 255, 1);
  EXPECT_EQ(texture(9, texture.cols - 9), cv::Vec3b::all(0));

  EXPECT_THAT(Lamina("template a.pdf --page 3 --out t"), FailsWith(1, "a.pdf"));
  EXPECT_THAT(Lamina("template scene/texture.png --out t"), FailsWith(2, "--width is required"));
}

TEST_F(TemplateTest, InkOnATransparentPageGivesThePageAndLooseMasksAreRefused) {
  cv::Mat4b ink(400, 600, cv::Vec4b::all(0));
  for (int i = 0; i < 24; ++i) {
    cv::circle(ink, {50 + i % 6 * 100, 50 + i / 6 * 100}, 35, {0, 0, 0, 255}, cv::FILLED);
  }
  ASSERT_TRUE(formats::WriteImage(Here("ink.png"), ink).ok());
  const Outcome outcome = Lamina("template ink.png --width 300 --out t");
  ASSERT_THAT(outcome, Succeeds());
  EXPECT_THAT(outcome.err, HasSubstr("ink on a white page"));
  EXPECT_NEAR(SurfaceArea(Made().mesh), 300 * 200, 1);
  EXPECT_EQ(MadeTexture()(0, 0), cv::Vec3b::all(255));
  EXPECT_EQ(MadeTexture()(50, 50), cv::Vec3b::all(0));
  EXPECT_THAT(Lamina("template ink.png --mask ink.png --width 300 --out u"),
              FailsWith(1, "ink.png: the mask is in several large pieces"));

  // A cut-out keeps its outline, and loses a loose dot.
  ink = cv::Vec4b::all(0);
  cv::circle(ink, {200, 200}, 190, {9, 9, 9, 255}, cv::FILLED);
  cv::circle(ink, {520, 200}, 35, {9, 9, 9, 255}, cv::FILLED);
  ASSERT_TRUE(formats::WriteImage(Here("disc.png"), ink).ok());
  ASSERT_THAT(Lamina("template disc.png --width 600 --out t"), Succeeds());
  EXPECT_NEAR(SurfaceArea(Made().mesh) / (M_PI * 190 * 190), 1, 0.02);
  EXPECT_THAT(Lamina("inspect --mesh t/template.obj").out,
              ::testing::ContainsRegex("0 unused.*in 1 piece"));
}

TEST_F(TemplateTest, ItsUnitReachesTheAnimation) {
  ASSERT_THAT(Lamina("template scene/texture.png --width 29.7 --unit cm --out t"), Succeeds());
  ASSERT_THAT(Lamina("reconstruct --mesh t/template.obj --focal 528 --frames scene/frames "
                     "--max-frames 1 --glb --out out"),
              Succeeds());
  EXPECT_NEAR(SurfaceArea(Must(formats::ReadMesh(Here("out/surface.glb"))).mesh), 0.297 * 0.21,
              1e-3);
}

}  // namespace
}  // namespace lamina::cli
