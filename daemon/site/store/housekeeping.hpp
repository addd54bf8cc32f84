#pragma once

#include "common/store/database.hpp"

// Measuring, checking and trimming the site's database, through a connection beside the journal's.
namespace leasehold::site {

enum class History { audit, samples };

// Of the whole file, without its free pages. Quick.
int64_t bytes_in_use(store::Database& database);

struct HistorySize {
  int64_t rows = 0;
  int64_t bytes = 0;
  int64_t traffic = 0;  // rows of the audit trail that apps caused
};

// Reads every page of the table.
HistorySize measure(store::Database& database, History history);

// In one transaction. Gives the number of rows deleted.
int64_t delete_oldest(store::Database& database, History history, int64_t rows,
                      bool only_traffic = false);

int64_t count_leases(store::Database& database);

// Reads the whole file, and changes nothing. The code is "state_damaged" or "newer_format".
Status check_database(const std::string& file);

}  // namespace leasehold::site
