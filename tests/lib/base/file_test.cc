#include "lib/base/file.h"

#include "tests/support/scratch_dir.h"
#include "tests/support/status_matchers.h"

namespace noma {
namespace {

TEST(OutputFile, LeavesTheOldFileAndNoDraftUntilCommitted) {
  const ScratchDir folder;
  const auto path = folder.Write("out.csv", "old");
  Must(OutputFile::Create(path))->Write("abandoned");
  EXPECT_EQ(Must(ReadFile(path, 100)), "old");
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder.path()), {}), 1);

  ASSERT_THAT(WriteFile(path, "new"), IsOk());
  EXPECT_EQ(Must(ReadFile(path, 100)), "new");
}

TEST(OutputFile, WritesThroughASymlink) {
  const ScratchDir folder;
  const auto target = folder.Write("target", "old");
  std::filesystem::create_symlink(target, folder.path() / "link");
  ASSERT_THAT(WriteFile(folder.path() / "link", "new"), IsOk());
  EXPECT_EQ(Must(ReadFile(target, 100)), "new");
}

TEST(OutputFile, ReportsAFullDiskAndAMissingFolder) {
  EXPECT_THAT(WriteFile("/dev/full", "x"),
              FailsWith(StatusCode::kResourceExhausted, "No space left"));
  EXPECT_THAT(WriteFile("/no/such/folder/x", "x"),
              FailsWith(StatusCode::kNotFound, "/no/such/folder/x"));
}

TEST(ReadTextFile, DropsAByteOrderMarkAndRefusesUtf16) {
  const ScratchDir folder;
  EXPECT_EQ(Must(ReadTextFile(folder.Write("bom", "\xef\xbb\xbfx"), 100)), "x");
  EXPECT_THAT(ReadTextFile(folder.Write("wide", {"\xff\xfex\0", 4}), 100), IsInvalid("not UTF-8"));
  EXPECT_THAT(ReadTextFile(folder.Write("long", "12345"), 4), IsInvalid("larger than 4 bytes"));
}

}  // namespace
}  // namespace noma
