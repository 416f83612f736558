#include "lib/trace/table/table_reader.h"

#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <array>

#include "lib/base/file.h"
#include "lib/trace/table/dates.h"
#include "tests/support/scratch_dir.h"
#include "tests/support/status_matchers.h"

namespace noma {
namespace {

using namespace std::string_literals;
using ::testing::ElementsAre;
using ::testing::Pair;
using ::testing::SizeIs;

using NamedValues = std::vector<std::pair<std::string, double>>;

// Reads a table whose first two columns are "name" and "value".
StatusOr<NamedValues> ReadPairsAt(const std::filesystem::path& path,
                                  const std::string& encoding = "") {
  NOMA_ASSIGN_OR_RETURN(const auto file, TextFile::Open(path, encoding));
  NOMA_ASSIGN_OR_RETURN(const auto table, TableReader::Open(*file, [](auto cells) {
                          return std::any_of(cells.begin(), cells.end(),
                                             [](auto cell) { return KeyOf(cell) == "value"; });
                        }));
  if (!table) return Invalid("no header");
  for (NamedValues rows;;) {
    NOMA_ASSIGN_OR_RETURN(const bool has_row, table->Next());
    if (!has_row) return rows;
    std::optional<double> value;
    NOMA_RETURN_IF_ERROR(table->Read(1, value));
    rows.emplace_back(table->field(0), value.value_or(-1));
  }
}

StatusOr<NamedValues> ReadPairs(std::string_view bytes, const std::string& encoding = "") {
  return ReadPairsAt(ScratchDir().Write("t.csv", bytes), encoding);
}

std::string AsUtf16(std::u16string_view text, bool is_big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(is_big_endian ? unit >> 8 : unit);
    bytes += static_cast<char>(is_big_endian ? unit : unit >> 8);
  }
  return bytes;
}

std::string Gzipped(std::string_view text) {
  const ScratchDir dir;
  gzFile file = gzopen((dir.path() / "z").c_str(), "wb");
  gzwrite(file, text.data(), text.size());
  gzclose(file);
  return Must(ReadFile(dir.path() / "z", SIZE_MAX));
}

TEST(TableReader, TakesAFileHoweverItWasSaved) {
  for (const std::string& bytes : std::vector<std::string>{
           "name,value\nZoë,1.5\nb,-1234\n", "\xef\xbb\xbfname,value\r\nZoë,1.5\r\nb,-1234",
           "name,value\rZo\xeb,1.5\rb,-1234\r",
           AsUtf16(u"\ufeffname\tvalue\r\nZoë\t1.5\r\nb\t-1234\r\n", false),
           AsUtf16(u"name,value\nZoë,1.5\nb,-1234\n", true),
           Gzipped("name,value\nZoë,1.5\n") + Gzipped("name,value\nb,-1234\n"),
           "sep=;\nName;VALUE;\nZoë;1,5;\nb;-1.234;\n;;\n",
           "name;value\nZoë;1,5\nb;\u22121\u00a0234,0\n",
           "\"name\", \"value\"\n \"Zoë\" , \"1.5\"\n\n  \n b ,\"-1,234\"\n",
           "name,value\nZoë,\"1,5\"\nb,-1.234E+03\n",
           "A title\n,,\n# note\nname,value\n-,dB\nZoë,+1.5\n# note\nb,-1234\n#eof\n",
           "% name  value\nZoë \t 1.5\n  b -1234 \n", "\tname\tvalue\nZoë\t1.5\nb\t-1234\n",
           "```\nname|value\n\033[1mZoë\033[0m|1.5\nb\0\0|-1234\n```\n"s}) {
    EXPECT_THAT(ReadPairs(bytes).value_or(NamedValues()),
                ElementsAre(Pair("Zoë", 1.5), Pair("b", -1234)))
        << bytes;
  }
}

TEST(TableReader, UsesTheEncodingGiven) {
  EXPECT_THAT(Must(ReadPairs("name,value\n\xc4\xe0,1\n", "cp1251")), ElementsAre(Pair("Да", 1)));
  EXPECT_THAT(ReadPairs("name,value\na,1\n\xff,1\n", "utf-8"), IsInvalid("t.csv:3: this is not"));
  EXPECT_THAT(ReadPairs("name,value\n", "klingon"), IsInvalid("\"klingon\" is unknown"));
}

TEST(TableReader, ARowMayStartWithAHash) {
  EXPECT_THAT(Must(ReadPairs("name,value\n#1,5\n")), ElementsAre(Pair("#1", 5)));
}

TEST(TableReader, CountsLinesAcrossBlocks) {
  // Rows of 5 bytes put a block's end at every offset, between CR and LF too.
  std::string text = "name,value\r\n";
  for (int i = 0; i < 70'000; ++i) text += "a,1\r\n";
  EXPECT_THAT(ReadPairs(text + "\"two\r\nlines\",1\r\na,x\r\n"),
              IsInvalid("t.csv:70004: value: \"x\""));
}

TEST(TableReader, ReadsAPipe) {
  std::array<int, 2> ends{};
  ASSERT_EQ(pipe(ends.data()), 0);
  const std::string text = "name,value\na,1\n";
  ASSERT_EQ(write(ends[1], text.data(), text.size()), std::ssize(text));
  close(ends[1]);
  EXPECT_THAT(Must(ReadPairsAt(fmt::format("/dev/fd/{}", ends[0]))), SizeIs(1));
  close(ends[0]);
}

TEST(TableReader, RefusesWhatItCannotBeSureOf) {
  EXPECT_THAT(ReadPairs("name,value\na,\"1,234\"\n"), IsInvalid(":2: value: \"1,234\" may have"));
  EXPECT_THAT(ReadPairs("name,value\n\"a,1\nb,2\n"), IsInvalid(":2: a quote is opened"));
  EXPECT_THAT(ReadPairs("name,value\n\"a,1\n\"b,2\n"), IsInvalid(":2: text follows"));
  EXPECT_THAT(ReadPairs("name,value\n" + std::string(kMaxLineBytes + 1, 'x')),
              IsInvalid(":2: the line is longer"));
  EXPECT_THAT(ReadPairs(Gzipped("name,value\na,1\nb,2\n").substr(0, 30)), IsInvalid("cut short"));
  EXPECT_THAT(ReadPairs("name value\nue 7 1\n"), IsInvalid(":2: the row has 3 words"));
  EXPECT_THAT(ReadPairs("PK\3\4..."), IsInvalid("save it as CSV"));
  EXPECT_THAT(ReadPairsAt(ScratchDir().path()), IsInvalid("is a folder"));
}

TEST(Numbers, RefusesMalformedNumbers) {
  for (const char* text : {"1 2", "1.2.3", "1,2,3", "12,34.5", "1,234,5", "1.234.5", "(3)", "3-",
                           "--3", "0x10", "1e", ".", ""}) {
    double value = 0;
    EXPECT_THAT(ParseNumber(text, {.point = true}, value), IsInvalid("not a number")) << text;
  }
}

TEST(Numbers, WholeNumbersStayExact) {
  uint64_t value = 0;
  EXPECT_THAT(ParseNumber("18446744073709551615.0", {}, value), IsOk());
  EXPECT_EQ(value, UINT64_MAX);
  EXPECT_THAT(ParseNumber("50.000", {.comma = true}, value), IsOk());
  EXPECT_EQ(value, 50'000);
  EXPECT_THAT(ParseNumber("50.000", {}, value), IsInvalid("decimals or thousands"));
  EXPECT_THAT(ParseNumber("1e19", {}, value), IsInvalid("not a whole number"));
}

TEST(Dates, ManySpellingsOfOneInstant) {
  for (const char* text :
       {"2024-01-31T13:45:00", "2024-01-31 13:45:00.000Z", "2024-01-31T14:45:00+01:00",
        "2024-01-31 08:45:00 -0500", "2024/01/31 13:45", "2024-01-31_13:45:00 UTC",
        "2024-01-31 13:45:00,000", "31.01.2024, 13:45:00", "31/01/2024 13:45:00",
        "1/31/2024 1:45 PM", "31 Jan 2024 13:45:00", "January 31, 2024 13:45",
        "Wed, 31 Jan 2024 13:45:00 GMT", "Wed Jan 31 13:45:00 2024", "20240131T134500Z",
        "20240131134500"}) {
    EXPECT_EQ(DateParser().Parse(text).value_or(0), 1'706'708'700) << text;
  }
}

TEST(Dates, RefusesAmbiguousAndImpossibleOnes) {
  EXPECT_THAT(DateParser().Parse("01/02/2024"), IsInvalid("--date-order"));
  EXPECT_EQ(Must(DateParser(DateOrder::kMonthFirst).Parse("01/02/1970")), 86'400);
  for (const char* text :
       {"2024-02-30", "24/01/15", "13/13/2024", "infinite-future", "25:00:00", ""}) {
    EXPECT_THAT(DateParser().Parse(text), IsInvalid("valid date")) << text;
  }
}

TEST(Dates, AClockRunsPastMidnight) {
  DateParser parser;
  const double before = Must(parser.Parse("23:59:59.5"));
  EXPECT_EQ(Must(parser.Parse("00:00:01")) - before, 1.5);
}

}  // namespace
}  // namespace noma
