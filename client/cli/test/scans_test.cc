// Meshes as scanners and modellers leave them: each must give what the clean sheet gives.
#include <absl/strings/str_format.h>

#include <opencv2/imgproc.hpp>

#include "lamina/client/cli/mesh/atlas.h"
#include "lamina/client/cli/mesh/repair.h"
#include "lamina/client/cli/test/testing.h"
#include "lamina/client/formats/image/image_file.h"
#include "lamina/client/formats/mesh/mesh_file.h"
#include "lamina/client/formats/mesh/mesh_writer.h"
#include "lamina/core/geometry/clean_mesh.h"
#include "lamina/core/synth/shapes.h"

namespace lamina::cli {
namespace {

using ::testing::IsEmpty;

// Grows a mesh on the demo's A4 sheet, whose texture follows x and y.
struct SheetBuilder {
  explicit SheetBuilder(Mesh start = {}) : mesh(std::move(start)) {}

  int Vertex(const Eigen::Vector3d& point) {
    mesh.vertices.conservativeResize(3, mesh.vertices.cols() + 1);
    mesh.vertices.rightCols<1>() = point;
    return static_cast<int>(mesh.vertices.cols()) - 1;
  }

  void Quad(int a, int b, int c, int d) {
    mesh.faces.insert(mesh.faces.end(), {{a, b, c}, {a, c, d}});
  }

  // From x = left to right, over the sheet's height.
  void Panel(double left, double right, int columns, int rows) {
    for (int row = 0; row <= rows; ++row) {
      for (int column = 0; column <= columns; ++column) {
        const int at =
            Vertex({std::lerp(left, right, 1.0 * column / columns), 210.0 * row / rows - 105, 0});
        if (row > 0 && column > 0) Quad(at, at - columns - 1, at - columns - 2, at - 1);
      }
    }
  }

  // Adds a back and a rim, which bulges if it has several rings.
  void Solidify(double thickness, int rings) {
    const Mesh front = mesh;
    const int count = static_cast<int>(front.vertices.cols());
    for (int ring = 1; ring <= rings; ++ring) {
      const double angle = M_PI * ring / rings;
      for (int i = 0; i < count; ++i) {
        const Eigen::Vector3d point = front.vertices.col(i);
        const Eigen::Vector3d out(std::trunc(point.x() / 148), std::trunc(point.y() / 104.9), 0);
        Vertex(point + thickness / 2 *
                           (std::sin(angle) * out + Eigen::Vector3d(0, 0, 1 - std::cos(angle))));
      }
      for (const Edge& edge : FindEdges(front.faces)) {
        const int a = edge.vertices[0] + ring * count;
        const int b = edge.vertices[1] + ring * count;
        if (edge.facets.size() == 1) Quad(a, b, b - count, a - count);
      }
    }
    // The back comes first, so that it is not the order that chooses the front.
    const int back = rings * count;
    for (const Face& face : front.faces) {
      mesh.faces.insert(mesh.faces.begin(), {face[0] + back, face[2] + back, face[1] + back});
    }
  }

  Eigen::Matrix2Xd Uvs() const {
    Eigen::Matrix2Xd uvs(2, 3 * mesh.faces.size());
    for (Eigen::Index corner = 0; corner < uvs.cols(); ++corner) {
      const Eigen::Vector3d point = mesh.vertices.col(mesh.faces[corner / 3][corner % 3]);
      uvs.col(corner) << 0.5 + point.x() / 297, 0.5 - point.y() / 210;
    }
    return uvs;
  }

  Mesh mesh;
};

// What the solver then works on.
Mesh Solved(const SheetBuilder& sheet, const std::string& notice) {
  const RepairedMesh repaired = Must(RepairMesh(sheet.mesh, sheet.Uvs()));
  EXPECT_THAT(repaired.notices, ::testing::Contains(HasSubstr(notice)));
  EXPECT_EQ(repaired.mesh.vertices, sheet.mesh.vertices);
  EXPECT_EQ(repaired.corner_uvs.cols(), 3 * repaired.mesh.faces.size());
  return Must(CleanMesh::Create(repaired.mesh)).mesh();
}

TEST(Repair, LeavesSoundMeshesAlone) {
  for (const auto kind : {synth::ShapeKind::kSheetWithHoles, synth::ShapeKind::kSphere}) {
    const synth::Shape shape = synth::MakeShape(kind);
    const RepairedMesh repaired = Must(RepairMesh(shape.mesh, shape.corner_uvs));
    EXPECT_THAT(repaired.notices, IsEmpty());
    EXPECT_EQ(repaired.mesh.faces, shape.mesh.faces);
  }
  SheetBuilder folded;
  folded.Panel(-148.5, 148.5, 10, 8);
  for (auto point : folded.mesh.vertices.colwise())
    point = Eigen::Vector3d(std::abs(point.x()), point.y(), point.x() / 300);
  EXPECT_THAT(Must(RepairMesh(folded.mesh, {})).notices, IsEmpty());
}

TEST(Repair, TakesTheFrontOfASheetWithASquareOrRoundRim) {
  for (const auto& [thickness, rings] : {std::pair(0.1, 1), {4.0, 1}, {1.0, 6}}) {
    SheetBuilder sheet;
    sheet.Panel(-148.5, 148.5, 10, 8);
    sheet.Solidify(thickness, rings);
    const Mesh solved = Solved(sheet, absl::StrCat("a sheet ", thickness, " thick"));
    EXPECT_NEAR(SurfaceArea(solved), 297 * 210, 1);
    EXPECT_TRUE(solved.vertices.row(2).isZero());
  }
}

TEST(Repair, TakesOneSideOfANoisyScanAmongDebris) {
  SheetBuilder sheet;
  sheet.Panel(-148.5, 148.5, 60, 42);
  sheet.Solidify(6, 1);
  cv::RNG random(1);
  for (double& z : sheet.mesh.vertices.row(2)) z += random.gaussian(0.5);
  for (int i = 0; i < 40; ++i) {
    const double y = 9.0 * i;
    sheet.mesh.faces.push_back(
        {sheet.Vertex({160, y, 0}), sheet.Vertex({165, y, 0}), sheet.Vertex({160, y + 5, 0})});
  }
  const Mesh solved = Solved(sheet, "left out 40 loose piece(s)");
  EXPECT_GE(solved.faces.size(), 0.99 * 2 * 60 * 42);
  EXPECT_LT(solved.vertices.row(2).maxCoeff(), 3);
}

TEST(Repair, JoinsPanelsWhoseVerticesDoNotMeet) {
  SheetBuilder sheet;
  sheet.Panel(-148.5, 0, 5, 8);
  sheet.Panel(0.2, 148.5, 4, 6);
  const Mesh solved = Solved(sheet, "joined pieces");
  EXPECT_NEAR(SurfaceArea(solved), 297 * 210, 1);
  EXPECT_EQ(solved.vertices.cols() + solved.faces.size(), FindEdges(solved.faces).size() + 1)
      << "a disc";
}

TEST(Repair, RefusesLargePiecesThatLieApart) {
  SheetBuilder sheet;
  sheet.Panel(-148.5, 0, 5, 8);
  sheet.Panel(9, 60, 4, 6);
  EXPECT_THAT(formats::ErrorOf(RepairMesh(sheet.mesh, {})),
              ::testing::ContainsRegex("only 74% of the area.*join them or delete all but one"));
}

TEST(Atlas, PaintsEverySideOfABallWithItsOwnColours) {
  const Mesh ball = synth::MakeShape(synth::ShapeKind::kSphere).mesh;
  const Points colours = (ball.vertices / synth::kBallDiameter).array() + 0.5;
  const Atlas atlas = Must(PaintColours(ball, colours));
  for (int face = 0; face < std::ssize(ball.faces); ++face) {
    const Eigen::Matrix<double, 2, 3> uvs = atlas.corner_uvs.middleCols<3>(3 * face);
    const Eigen::Vector2d uv = uvs.rowwise().mean();
    const cv::Vec3b bgr = atlas.pixels(cvFloor((1 - uv.y()) * atlas.pixels.rows),
                                       cvFloor(uv.x() * atlas.pixels.cols));
    const Eigen::Vector3d expected = 255 * PositionOf({.facet = face}, ball.faces, colours);
    ASSERT_LT((Eigen::Vector3d(bgr[2], bgr[1], bgr[0]) - expected).norm(), 3) << face;
    ASSERT_GT((uvs.rightCols<2>().colwise() - uvs.col(0)).determinant(), 0) << "mirrored";
  }
}

class ScansTest : public CommandTest {
 protected:
  SheetBuilder Sheet() const {
    return SheetBuilder(Must(formats::ReadMesh(Here("scene/template.obj"))).mesh);
  }
  cv::Mat3b Texture() const {
    return Must(formats::PixelsOf(Must(formats::ReadImage(Here("scene/texture.png")))));
  }

  void WriteObj(const SheetBuilder& sheet, const Eigen::Matrix2Xd& uvs,
                const std::string& map) const {
    Write("m.mtl", formats::FormatMaterial(map));
    Write("m.obj", formats::ObjWriter(sheet.mesh.faces, uvs, "m.mtl").Format(sheet.mesh.vertices));
  }

  // Each vertex on the clean sheet must be where the clean run has that point. Returns the notes.
  std::string ExpectTheCleanResult(const std::string& name) const {
    const Outcome outcome = Lamina(
        "reconstruct --camera scene/camera.yaml --frames scene/frames "
        "--max-frames 1 --out out --mesh " +
        name);
    EXPECT_THAT(outcome, Succeeds());
    const Mesh input = Must(formats::ReadMesh(Here(name))).mesh;
    const Mesh found = Must(formats::ReadMesh(Here("out/000000.obj"))).mesh;
    const Points rest = Sheet().mesh.vertices;
    const Points clean = Must(formats::ReadMesh(Here("scene/result/000000.obj"))).mesh.vertices;
    EXPECT_EQ(found.faces, input.faces);
    double squares = 0;
    int count = 0;
    for (Eigen::Index i = 0; i < input.vertices.cols(); ++i) {
      Eigen::Index twin = 0;
      if ((rest.colwise() - input.vertices.col(i)).colwise().norm().minCoeff(&twin) > 0.5) continue;
      squares += (found.vertices.col(i) - clean.col(twin)).squaredNorm();
      ++count;
    }
    EXPECT_GE(count, rest.cols());
    EXPECT_LT(std::sqrt(squares / count), kTolerance / 2);
    return outcome.err;
  }
};

TEST_F(ScansTest, DebrisFinsAndAGap) {
  SheetBuilder sheet;
  sheet.Panel(-148.5, 0, 5, 8);
  sheet.Panel(0.05, 148.5, 5, 8);
  sheet.mesh.faces.push_back(
      {sheet.Vertex({160, 0, 0}), sheet.Vertex({165, 0, 0}), sheet.Vertex({160, 5, 0})});
  sheet.mesh.faces.insert(sheet.mesh.faces.begin(), {14, 15, sheet.Vertex({-70, -50, 9})});
  WriteObj(sheet, sheet.Uvs(), "scene/texture.png");
  EXPECT_THAT(
      ExpectTheCleanResult("m.obj"),
      ::testing::ContainsRegex("joined pieces.*1 face.s. on 1 non-manifold.*1 loose piece"));
}

TEST_F(ScansTest, ASheetWithThickness) {
  SheetBuilder sheet = Sheet();
  sheet.Solidify(0.3, 1);
  WriteObj(sheet, sheet.Uvs(), "scene/texture.png");
  EXPECT_THAT(ExpectTheCleanResult("m.obj"), HasSubstr("a sheet 0.3 thick"));
}

TEST_F(ScansTest, ATextureThatIsScaledAndWrapsAround) {
  const cv::Mat3b texture = Texture();
  const int cut = texture.cols / 4;
  cv::Mat rolled;
  cv::hconcat(texture.colRange(cut, texture.cols), texture.colRange(0, cut), rolled);
  ASSERT_TRUE(formats::WriteImage(Here("rolled.png"), rolled).ok());
  WriteObj(Sheet(), Sheet().Uvs() / 2,
           absl::StrCat("-s 2 2 1 -o ", -1.0 * cut / texture.cols, " 0 0 rolled.png"));
  ExpectTheCleanResult("m.obj");
}

TEST_F(ScansTest, TwoTexturesOfDifferentSizes) {
  const cv::Mat3b texture = Texture();
  cv::Mat right;
  cv::resize(texture.colRange(texture.cols / 2, texture.cols), right, {}, 0.6, 0.6, cv::INTER_AREA);
  ASSERT_TRUE(formats::WriteImage(Here("l.png"), texture.colRange(0, texture.cols / 2)).ok());
  ASSERT_TRUE(formats::WriteImage(Here("r.webp"), right).ok());
  SheetBuilder sheet;
  sheet.Panel(-148.5, 0, 5, 8);
  sheet.Panel(0, 148.5, 5, 8);
  WriteObj(sheet, sheet.Uvs(), "-s 2 1 1 l.png\nnewmtl right\nmap_Kd -s 2 1 1 -o -1 0 0 r.webp");
  std::string obj = Read("m.obj");
  Write("m.obj", obj.insert(obj.find(absl::StrCat("\nf ", sheet.mesh.faces[80][0] + 1, "/")),
                            "\nusemtl right"));
  EXPECT_THAT(ExpectTheCleanResult("m.obj"), HasSubstr("2 texture(s) are laid out as one"));
}

TEST_F(ScansTest, VertexColours) {
  cv::Mat3b small;
  cv::resize(Texture(), small, {641, 481}, 0, 0, cv::INTER_AREA);
  std::string obj;
  for (int row = 0; row <= 120; ++row) {
    for (int column = 0; column <= 160; ++column) {
      const cv::Vec3b& bgr = small(4 * row, 4 * column);
      absl::StrAppendFormat(&obj, "v %f %f 0 %d %d %d\n", 297 * (column / 160.0 - 0.5),
                            210 * (row / 120.0 - 0.5), bgr[2], bgr[1], bgr[0]);
      if (row > 0 && column > 0) obj += "f -1 -162 -163 -2\n";
    }
  }
  Write("m.obj", obj);
  EXPECT_THAT(ExpectTheCleanResult("m.obj"), HasSubstr("vertex colours serve as its texture"));
}

TEST_F(ScansTest, AGlbWithItsTextureInside) {
  const Outcome outcome = Lamina(
      "reconstruct --mesh scene/result/surface.glb --camera scene/camera.yaml --frames "
      "scene/frames --max-frames 1 --out out");
  ASSERT_THAT(outcome, Succeeds());
  const Points metres = Must(formats::ReadMesh(Here("out/000000.obj"))).mesh.vertices;
  const Points clean = Must(formats::ReadMesh(Here("scene/result/000000.obj"))).mesh.vertices;
  EXPECT_LT((1000 * metres.rowwise().mean() - clean.rowwise().mean()).norm(), kTolerance);
}

}  // namespace
}  // namespace lamina::cli
