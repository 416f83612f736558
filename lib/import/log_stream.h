// Reads a log while it is being written: any format of lines or JSON in log_formats.cc.
//
// The format is recognised from the input. Bad input is counted and skipped. Memory is bounded by
// one line or JSON object, and a few values for each of at most 65,536 UEs.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "lib/import/ue_report.h"

namespace noma {

class LogStream {
 public:
  LogStream();
  ~LogStream();

  // Takes the next bytes of a file, a pipe or a run of datagrams, cut anywhere. Appends a report
  // for each record that they complete.
  void Feed(std::string_view bytes, std::vector<UeReport>& reports);

  // Takes a whole message or line, with or without its line end.
  void FeedMessage(std::string_view message, std::vector<UeReport>& reports);

  // Drops an unfinished line or object, as after a reconnection or when a file is rewritten.
  void DropUnfinished();

  // Such as "srsRAN Project JSON metrics". Empty until a record was found.
  std::string_view format() const;

  // The number of reports with an SNR.
  int64_t samples() const;

  // Counts by reason, of the records that gave no SNR and of the input that could not be read.
  const std::map<std::string, int64_t, std::less<>>& skipped() const;

  // For the user, while samples() is 0: what the input seems to be, and what it lacks.
  std::string WhyNothingIsUsable() const;

 private:
  class Readers;
  std::unique_ptr<Readers> readers_;
};

}  // namespace noma
