#include "lamina/client/formats/mesh/mesh_file.h"

#include <absl/strings/str_replace.h>

#include "lamina/client/formats/mesh/mesh_writer.h"
#include "lamina/client/formats/testing.h"

namespace lamina::formats {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

const std::string kSquareVertices = "v 0 0 0\nv 2.5 0 0\nv 2.5 1 0\nv 0 1 0\n";
const std::string kSquareUvs = "vt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\n";

void ExpectSquare(const MeshFile& file, bool with_uvs) {
  EXPECT_EQ(file.mesh.vertices,
            (Points(3, 4) << 0, 2.5, 2.5, 0, 0, 0, 1, 1, 0, 0, 0, 0).finished());
  EXPECT_THAT(file.mesh.faces, ElementsAre(Face{0, 1, 2}, Face{0, 2, 3}));
  ASSERT_EQ(file.corner_uvs.cols(), with_uvs ? 6 : 0);
  if (!with_uvs) return;
  EXPECT_EQ(file.corner_uvs,
            (Eigen::Matrix2Xd(2, 6) << 0, 1, 1, 0, 1, 0, 0, 0, 1, 0, 1, 1).finished());
}

TEST(Obj, ReadsEveryIndexForm) {
  for (const char* face : {"f 1 2 3 4", "f 1//1 2//1 3//1 4//1", "f -4 -3 -2 -1",
                           "f 1 2 3\nf 1 3 4", "f 1/ 2/ 3/ 4/", "f 1 2 \\\n 3 4 # a quad"}) {
    SCOPED_TRACE(face);
    ExpectSquare(Must(ParseObj(TextOf(kSquareVertices + kSquareUvs + face))), false);
  }
  for (const char* face :
       {"f 1/1 2/2 3/3 4/4", "f 1/1/1 2/2/1 3/3/1 4/4/1", "f\t-4/-4 2/-3 3/3 4/4"}) {
    SCOPED_TRACE(face);
    ExpectSquare(Must(ParseObj(TextOf(kSquareVertices + kSquareUvs + face))), true);
  }
}

TEST(Obj, ReadsAnyLineEndEncodingAndExtras) {
  const std::string obj =
      "# Blender\no Plane\nv 0 0 0 1\nv 2,5 0 0 0.5 0.5 0.5\nv +25e-1 1 0\nv 0 1. -0\nvn 0 0 1\n" +
      kSquareUvs + "s off\nl 1 2\nf 1/1 2/2 3/3 4/4\n";
  std::string utf16 = "\xFF\xFE";
  for (const char c : obj) utf16 += {c, '\0'};
  for (const std::string& bytes :
       {obj, "\uFEFF" + obj, utf16, utf16.substr(2), absl::StrReplaceAll(obj, {{"\n", "\r\n"}}),
        absl::StrReplaceAll(obj, {{"\n", "\r"}})}) {
    ExpectSquare(Must(ParseObj(TextOf(bytes))), true);
  }
}

TEST(Obj, KeepsVerticesWholeAcrossSeamsAndFlaws) {
  const MeshFile file =
      Must(ParseObj(TextOf(kSquareVertices + "v 9 9 9\nv 0 0 0\n" + kSquareUvs +
                           "vt .5 .5\nf 1/1 2/2 3/3\nf 1/5 3/3 4/4\nf 1/1 6/1 2/2")));
  EXPECT_EQ(file.mesh.vertices.cols(), 6);
  EXPECT_THAT(file.mesh.faces, ElementsAre(Face{0, 1, 2}, Face{0, 2, 3}, Face{0, 5, 1}));
  EXPECT_EQ(file.corner_uvs.col(0), Eigen::Vector2d(0, 0));
  EXPECT_EQ(file.corner_uvs.col(3), Eigen::Vector2d(0.5, 0.5));
}

TEST(Obj, CutsAConcavePolygonWithinItsOutline) {
  const std::string ell = "v 0 0 0\nv 2 0 0\nv 2 1 0\nv 1 1 0\nv 1 2 0\nv 0 2 0\n";
  for (const char* face : {"f 1 2 3 4 5 6", "f 3 4 5 6 1 2", "f 5 6 1 2 3 4", "f 2 1 6 5 4 3"}) {
    EXPECT_DOUBLE_EQ(SurfaceArea(Must(ParseObj(TextOf(ell + face))).mesh), 3) << face;
  }
}

TEST(Obj, NamesTheLineAndTheCause) {
  const auto error = [](const std::string& obj) { return ErrorOf(ParseObj(TextOf(obj))); };
  EXPECT_EQ(error("v 0 0 0\r\n\r\nv 1 x 0"), "f:3: \"x\" is not a finite number");
  EXPECT_EQ(error("v 0 nan 0"), "f:1: \"nan\" is not a finite number");
  EXPECT_EQ(error("v 0 0"), "f:1: the line ends where a number should follow");
  EXPECT_EQ(error(kSquareVertices + "f 1 2 5"),
            "f:5: there is no vertex 5: the file has 4, counted from 1");
  EXPECT_THAT(error(kSquareVertices + "f 0 1 2"), HasSubstr("f:5: \"0\" is not an index"));
  EXPECT_THAT(error(kSquareVertices + "f 1 2"),
              HasSubstr("f:5: the face's number of corners is 2"));
  EXPECT_EQ(error(kSquareVertices), "f: has points but no faces");
  EXPECT_EQ(Must(ParseObj(TextOf(kSquareVertices + "vt 0 0\nf 1/1 2/1 3/1\nf 1 3 4"))).missing_uvs,
            "f:7 has a face without texture coordinates");
}

TEST(Obj, FindsTheTextureOfTheMaterialInUse) {
  const TempFolder folder;
  const std::string texture = folder.Write("My Print.PNG", "");
  folder.Write("a b.mtl",
               "newmtl unused\nmap_Kd other.png\n"
               "newmtl print\nmap_Kd -s 1 1 1 -clamp on C:\\Users\\me\\my print.png\n");
  const std::string body = kSquareVertices + "usemtl print\nf 1 2 3 4\n";
  EXPECT_THAT(Must(ReadMesh(folder.Write("m.obj", "mtllib a b.mtl\n" + body))).textures,
              ElementsAre(MeshTexture{texture, {}, {Wrap::kClamp, Wrap::kClamp}}));

  const MeshFile orphan = Must(ReadMesh(folder.Write("m.obj", "mtllib gone.mtl\n" + body)));
  ExpectSquare(orphan, false);
  EXPECT_THAT(orphan.textures, IsEmpty());
  EXPECT_THAT(orphan.notices, ElementsAre(HasSubstr("gone.mtl is missing")));
}

TEST(Obj, AppliesEachMaterialsTransformToItsFaces) {
  const TempFolder folder;
  folder.Write("m.mtl",
               "newmtl a\nmap_Kd -o 0.5 0.25 0 -s 2 -4 1 a.png\nnewmtl plain\n"
               "newmtl b\nmap_Kd -t 1 1 1 b.png\n");
  const std::string face = "\nf 1/1 2/2 3/3\n";
  const MeshFile file = Must(ReadMesh(folder.Write(
      "m.obj", "# unit: cm\nmtllib m.mtl\n" + kSquareVertices + kSquareUvs + "usemtl b" + face +
                   "usemtl a" + face + "usemtl plain" + face + "usemtl b" + face)));
  EXPECT_THAT(file.textures,
              ElementsAre(MeshTexture{folder / "b.png"}, MeshTexture{folder / "a.png"}));
  EXPECT_THAT(file.face_textures, ElementsAre(0, 1, -1, 0));
  EXPECT_EQ(file.corner_uvs.col(2), Eigen::Vector2d(1, 1));
  EXPECT_EQ(file.corner_uvs.col(5), Eigen::Vector2d(2.5, -3.75));
  EXPECT_THAT(file.notices, ElementsAre(HasSubstr("m.mtl:5: map_Kd's \"-t\" is not applied")));
  EXPECT_EQ(file.metres_per_unit, 0.01);
}

TEST(VertexColours, AreReadAtAnyScale) {
  const std::string ply =
      "ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\n"
      "property float z\nproperty uchar red\nproperty uchar green\nproperty uchar blue\n"
      "element face 1\nproperty list uchar int vertex_indices\nend_header\n"
      "0 0 0 255 0 0\n1 0 0 0 255 0\n0 1 0 0 0 255\n3 0 1 2\n";
  EXPECT_TRUE(Must(ParsePly("f", ply)).colours.isIdentity());
  for (const char* full : {"1", "255"}) {
    const std::string obj = "v 0 0 0 X 0 0\nv 1 0 0 0 X 0\nv 0 1 0 0 0 X\nf 1 2 3";
    const Points colours = Must(ParseObj(TextOf(absl::StrReplaceAll(obj, {{"X", full}})))).colours;
    EXPECT_TRUE(colours.cols() == 3 && colours.isIdentity());
  }
}

TEST(Stl, IsReadAsTextAndAsBinaryThatLooksLikeText) {
  const std::array<float, 12> numbers = {0, 0, 1, 0, 0, 0, 2.5, 0, 0, 0, 1, 0};
  std::string binary = "solid facet";
  binary.resize(84);
  binary[80] = 1;
  binary.append(reinterpret_cast<const char*>(numbers.data()), sizeof(numbers)).append(2, '\0');
  const std::string text =
      "solid a\n FACET normal 0 0 1\n outer loop\n vertex 0 0 0\n vertex 2.5 0 0\n vertex 0 1 0\n"
      " endloop\n endfacet\nendsolid\n";
  for (const std::string& bytes : {binary, text}) {
    const Mesh mesh = Must(ParseStl("f", bytes)).mesh;
    EXPECT_THAT(mesh.faces, ElementsAre(Face{0, 1, 2}));
    EXPECT_EQ(SurfaceArea(mesh), 1.25);
  }
  EXPECT_EQ(ErrorOf(ParseStl("f", binary.substr(0, 100))), "f: ends after 0 of its 1 faces");
  EXPECT_EQ(ErrorOf(ParseStl("f", text.substr(0, text.find(" endloop")))),
            "f: ends within a facet");
}

const std::string kAsciiPly =
    "ply\nformat ascii 1.0\ncomment VCGLIB\nelement camera 1\nproperty float focal\n"
    "element vertex 4\nproperty float nx\nproperty double x\nproperty double y\nproperty double z\n"
    "property float s\nproperty float t\n"
    "element face 1\nproperty list uchar uint vertex_index\nproperty uchar red\nend_header\n"
    "35\nnan 0 0 0 0 0\n1 2.5 0 0 1 0\n1 2.5 1 0 1 1\n1 0 1 0 0 1\n4 0 1 2 3 255\n";

TEST(Ply, ReadsAsciiWithExtraPropertiesAndEitherSpelling) {
  ExpectSquare(Must(ParsePly("f", kAsciiPly)), true);
  ExpectSquare(
      Must(ParsePly("f", absl::StrReplaceAll(kAsciiPly, {{"index", "indices"}, {"\n", "\r\n"}}))),
      true);
}

TEST(Ply, ReadsBigEndianDataThatBeginsWithALineFeed) {
  using std::string_literals::operator""s;
  const std::string header =
      "ply\nformat binary_big_endian 1.0\nelement vertex 3\nproperty int16 x\nproperty float y\n"
      "property char z\nelement face 1\nproperty list uint8 ushort vertex_indices\nend_header\n";
  const std::string data =
      "\n\0\x3F\x80\0\0\xFF"
      "\0\1\0\0\0\0\0"
      "\0\0\0\0\0\0\0"
      "\3\0\2\0\1\0\0"s;
  for (const char* end : {"\n", "\r\n", "\r"}) {
    const MeshFile file = Must(ParsePly("f", absl::StrReplaceAll(header, {{"\n", end}}) + data));
    EXPECT_EQ(file.mesh.vertices.col(0), Eigen::Vector3d(2560, 1, -1));
    EXPECT_THAT(file.mesh.faces, ElementsAre(Face{2, 1, 0}));
  }
  EXPECT_EQ(ErrorOf(ParsePly("f", header + data.substr(0, 10))),
            "f: ends after 1 of its 3 \"vertex\" records");
}

TEST(Ply, NamesTheLineAndTheCause) {
  const auto error = [](const char* from, const char* to) {
    return ErrorOf(ParsePly("f", absl::StrReplaceAll(kAsciiPly, {{from, to}})));
  };
  EXPECT_THAT(error("2 3 255", "2 4 255"), HasSubstr("f:22: there is no vertex 4"));
  EXPECT_EQ(error("1 2.5 0 0", "1 nan 0 0"), "f:19: a coordinate is not finite");
  EXPECT_EQ(error("uint ", "quad "), "f:14: \"quad\" is not a PLY type");
  EXPECT_THAT(error("vertex 4", "vertex 2000000000"), HasSubstr("ends after 5 of its 2000000000"));
}

TEST(PointsAndTriangles, AreReadByEitherName) {
  const TempFolder folder;
  const std::string points = folder.Write("mesh.pts", " 0 0 0\n 2.5e+00 0 0\n 2.5 1 0\n 0 1 0\n\n");
  ExpectSquare(Must(ReadMesh(folder.Write("mesh.tri", "0 1 2\n0.0e+00 2.0e+00 3.0e+00\n"))), false);
  ExpectSquare(Must(ReadMesh(points)), false);
  folder.Write("mesh.tri", "1 2 3\n1 3 4\n");
  EXPECT_THAT(ErrorOf(ReadMesh(points)),
              HasSubstr("mesh.tri:2: there is no vertex 4: they count from 0 to 3"));
}

TEST(MeshWriter, WritesWhatTheReadersReadBack) {
  const MeshFile square = Must(ParsePly("f", kAsciiPly));
  const ObjWriter obj(square.mesh.faces, square.corner_uvs, "");
  EXPECT_EQ(obj.Format(square.mesh.vertices),
            kSquareVertices + kSquareUvs + "f 1/1 2/2 3/3\nf 1/1 3/3 4/4\n");

  const std::vector<float> uncertainty = {1, 2, 3, 4};
  const PlyExtras extras{square.corner_uvs, "print.png", uncertainty, {0, 1, 0, 0}};
  const MeshFile ply =
      Must(ParsePly("d/f", FormatPly(square.mesh.vertices, square.mesh.faces, extras)));
  ExpectSquare(ply, true);
  EXPECT_THAT(ply.textures, ElementsAre(MeshTexture{"d/print.png"}));
}

}  // namespace
}  // namespace lamina::formats
