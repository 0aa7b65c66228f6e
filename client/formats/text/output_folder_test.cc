#include "lamina/client/formats/text/output_folder.h"

#include "lamina/client/formats/testing.h"

namespace lamina::formats {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

TEST(OutputFolder, RemovesTheLastRunAndNothingElse) {
  const TempFolder folder;
  Must(OutputFolder::Claim(folder.path(), "a", {"###.obj", "all.glb", "sub/###.jpg"}));
  for (const char* name : {"001.obj", ".partial-002.obj", "all.glb", "sub/001.jpg", "0001.obj",
                           "001.ply", "notes.txt"}) {
    folder.Write(name, "x");
  }
  Must(OutputFolder::Claim(folder.path(), "a", {"###.obj"}));
  EXPECT_THAT(NamesIn(folder.path()), ElementsAre(".lamina-a", "0001.obj", "001.ply", "notes.txt"));
  EXPECT_FALSE(IsFolder(folder / "sub"));
}

TEST(OutputFolder, ChangesNothingIfAUsersFileIsInTheWay) {
  const TempFolder folder;
  Must(OutputFolder::Claim(folder.path(), "a", {"###.obj"}));
  folder.Write("001.obj", "old run");
  folder.Write("001.ply", "the user's");
  EXPECT_THAT(ErrorOf(OutputFolder::Claim(folder.path(), "a", {"###.obj", "###.ply"})),
              HasSubstr("001.ply is in the way"));
  EXPECT_THAT(ErrorOf(OutputFolder::Claim(folder.path(), "b", {"###.obj"})),
              HasSubstr("001.obj is in the way"));
  EXPECT_THAT(NamesIn(folder.path()), ElementsAre(".lamina-a", "001.obj", "001.ply"));
}

TEST(OutputFolder, DeletesNothingOutsideItself) {
  const TempFolder folder;
  const std::string outside = folder.Write("keep.txt", "x");
  folder.Write("out/.lamina-a", "../keep.txt\n" + outside + "\n");
  Must(OutputFolder::Claim(folder / "out", "a", {"###.obj"}));
  EXPECT_TRUE(IsFile(outside));
}

TEST(OutputFolder, ServesOneRunAtATime) {
  const TempFolder folder;
  const OutputFolder first = Must(OutputFolder::Claim(folder.path(), "a", {}));
  EXPECT_THAT(ErrorOf(OutputFolder::Claim(folder.path(), "a", {})), HasSubstr("another run"));
}

TEST(WriteFile, ReplacesAFileInOneStep) {
  const TempFolder folder;
  const std::string path = folder.Write("a.txt", "old");
  std::filesystem::create_hard_link(path, folder / "reader.txt");
  folder.Write("a.txt", "new");
  EXPECT_EQ(Must(ReadFile(path)), "new");
  EXPECT_EQ(Must(ReadFile(folder / "reader.txt")), "old");
  EXPECT_THAT(NamesIn(folder.path()), ElementsAre("a.txt", "reader.txt"));
  EXPECT_THAT(ErrorOf(WriteFile(folder / "no/a.txt", "")), HasSubstr("no/a.txt: No such file"));
}

}  // namespace
}  // namespace lamina::formats
