#include "lamina/client/formats/points/point_tables.h"

#include "lamina/client/formats/testing.h"
#include "lamina/client/formats/text/table.h"

namespace lamina::formats {
namespace {

using ::testing::HasSubstr;

const Mesh kTriangleAndStray = {Points::Identity(3, 4), {{0, 1, 2}}};

absl::StatusOr<Matches> MatchesOf(std::string_view bytes) {
  return ParseMatches(TextOf(bytes), kTriangleAndStray);
}

TEST(Matches, AreTheSameHoweverASpreadsheetSavedThem) {
  const std::string plain = "frame,x,y,z,u,v\n0,1.5,-2,0,1234.25,7\n2,3,4,5,6,7\n";
  std::string utf16 = "\xFE\xFF";
  for (const char c : plain) utf16 += {'\0', c};
  const std::vector<std::string> files = {
      plain,
      utf16,
      "\uFEFFframe;x;y;z;u;v\r\n0;1,5;\u22122;0;1.234,25;7\r\n2;3;4;5;6;7",
      "sep=;\nframe;x;y;z;u;v\n0;1.5;-2;0;1'234.25;7\n2;3;4;5;6;7",
      "frame\tx\ty\tz\tu\tv\t\n0\t1,5\t-2\t0\t1\u00A0234,25\t7\t\n2\t3\t4\t5\t6\t7\t\n",
      "\"frame\",\"x\",\"y\",\"z\",\"u\",\"v\"\n0,\"1,5\",-2,0,\"1234,25\",7\n2,3,4,5,6,7",
      "Take 2;,,\n,,\nV (px), U ,Frame,Z,Y,X\n7,\"1,234.25\",0,0,-2,1.5\n,,\n\n7,6,2,5,4,3",
      ",note,frame,x,y,z,u,v\n0,\"a, \"\"b\"\"\nc\",0,1.5,-2,0,1234.25,7\n1,,2.0,3,4,5,6,7",
      "# frame x y z u v\n0.0e+00  1.5 -2 0 1.23425e+03 7\n# later\n2 3 4 5 6 7\n",
      "frame,x,y,z,u,v\n-,mm,mm,mm,px,px\n2,3,4,5,6,7\nframe,x,y,z,u,v\n0,1.5,-2,0,1234.25,7\n"};
  for (const std::string& file : files) {
    SCOPED_TRACE(file);
    const Matches matches = Must(MatchesOf(file));
    ASSERT_EQ(matches.size(), 2);
    ASSERT_EQ(matches.at(0).size(), 1);
    EXPECT_EQ(std::get<RestPoint>(matches.at(0)[0].point).position, Eigen::Vector3d(1.5, -2, 0));
    EXPECT_EQ(matches.at(0)[0].pixel, Eigen::Vector2d(1234.25, 7));
    EXPECT_EQ(matches.at(2)[0].pixel, Eigen::Vector2d(6, 7));
  }
}

TEST(Matches, NameTheirPointInThreeWays) {
  const auto point = [](const char* file) { return Must(MatchesOf(file)).at(0)[0].point; };
  EXPECT_EQ(
      std::get<SurfacePoint>(point("frame,facet,b0,b1,b2,u,v\n0,0,.5,.25,.25,1,2")).barycentric,
      Eigen::Vector3d(0.5, 0.25, 0.25));
  EXPECT_EQ(std::get<TemplatePixel>(point("frame,Template U,template_v,u,v\n0,8,9,1,2")).pixel,
            Eigen::Vector2d(8, 9));
}

TEST(Matches, NameTheLineAndTheCause) {
  const auto error = [](const std::string& rows) {
    return ErrorOf(MatchesOf("frame,x,y,z,u,v\n" + rows));
  };
  EXPECT_EQ(error("\n0,1,2,3,n/a,5"), "f:3: u is \"n/a\", which is not a finite number");
  EXPECT_EQ(error("#N/A,1,2,3,4,5"), "f:2: frame is \"#N/A\", which is not a finite number");
  EXPECT_EQ(error("0,1,2,,4,5"), "f:2: the row has no value for z");
  EXPECT_EQ(error("0,1,5,2,3,4,5"),
            "f:2: the row has 7 cells, the header 6; decimal commas need quotes");
  EXPECT_THAT(error("0,1,2,3,\"1,234\",5"), HasSubstr("f:2: the comma in \"1,234\" may mark"));
  EXPECT_THAT(error("0,1.5,2,3,4,5\n0,\"1,5\",2,3,4,5"), HasSubstr("f:3: x is \"1,5\", but other"));
  EXPECT_THAT(error("0.5,1,2,3,4,5"), HasSubstr("f:2: frame is 0.5, but must be a whole number"));
  EXPECT_EQ(error(""), "f:1: no rows follow the header");
  EXPECT_THAT(ErrorOf(MatchesOf("\nframe,x,y,u,v\n")), HasSubstr("f:2: the header lacks z"));
  EXPECT_THAT(ErrorOf(MatchesOf("0,1,2,3,4,5\n")), HasSubstr("no header row"));
  EXPECT_EQ(ErrorOf(MatchesOf("frame,x,y,z,u,v,U\n")), "f:1: two columns are named u");
  EXPECT_THAT(ErrorOf(MatchesOf("frame,facet,b0,b1,b2,u,v\n0,1,1,0,0,1,2")),
              HasSubstr("f:2: facet is 1, but must be a whole number from 0 to 0"));
}

TEST(Truth, ByVertexLeavesOutThoseWithoutAFace) {
  const Truth truth =
      Must(ParseTruth(TextOf("frame,vertex,x,y,z\n4,1,7,8,9\n4,3,0,0,0"), kTriangleAndStray));
  ASSERT_EQ(truth.at(4).size(), 1);
  EXPECT_EQ(truth.at(4)[0].point.barycentric, Eigen::Vector3d(0, 1, 0));
  EXPECT_EQ(truth.at(4)[0].position, Eigen::Vector3d(7, 8, 9));
}

TEST(CsvCell, KeepsTextAsText) {
  EXPECT_EQ(CsvCell("plain.jpg"), "plain.jpg");
  EXPECT_EQ(CsvCell("a,\"b\"\n"), "\"a,\"\"b\"\"\n\"");
  EXPECT_EQ(CsvCell("=1+1"), "'=1+1");
}

}  // namespace
}  // namespace lamina::formats
