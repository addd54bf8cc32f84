#include "common/store/database.hpp"

#include <array>

#include "tests/support/helpers.hpp"

namespace leasehold::testing {
namespace {

using store::Database;

class Databases : public ::testing::Test {
 public:
  static store::Schema schema(size_t version) {
    static constexpr std::array<std::string_view, 3> migrations{
        "CREATE TABLE notes (text TEXT)", "ALTER TABLE notes ADD COLUMN stars INTEGER DEFAULT 3",
        "DELETE FROM notes; this is not SQL"};
    return {"notes", 7, std::span(migrations).first(version)};
  }

  void make(size_t version) const {
    Database::create(file, schema(version)).or_throw();
    Database::open(file, schema(version))
        ->execute("INSERT INTO notes (text) VALUES (?)", {"'; --"});
  }

  void expect_refused_and_untouched(const store::Schema& wanted, const std::string& code) const {
    const std::string before = *read_file(file);
    EXPECT_EQ(code_of(Database::open(file, wanted)), code);
    EXPECT_TRUE(*read_file(file) == before);
  }

  TemporaryFolder folder;
  std::string file = folder / "notes.db";
};

TEST_F(Databases, MigrateWithTheirData) {
  make(1);
  auto database = Database::open(file, schema(2));
  EXPECT_EQ(database->text("SELECT text || stars FROM notes"), "'; --3");
  EXPECT_EQ(database->text("PRAGMA journal_mode"), "wal");
  EXPECT_EQ(database->integer("PRAGMA synchronous"), 2);
}

TEST_F(Databases, AFailedMigrationChangesNothing) {
  make(1);
  EXPECT_FALSE(Database::open(file, schema(3)));
  EXPECT_EQ(Database::open(file, schema(1))->integer("SELECT count(*) FROM notes"), 1);
}

TEST_F(Databases, ANewerOneIsRefused) {
  make(2);
  expect_refused_and_untouched(schema(1), "newer_format");
}

TEST_F(Databases, AnotherProgramsIsRefused) {
  make(1);
  expect_refused_and_untouched({"other", 8, schema(1).migrations}, "state_damaged");
}

TEST_F(Databases, AnEmptyOrDamagedOneIsRefused) {
  for (const std::string& contents : {std::string(), std::string(8192, 'x')}) {
    folder.write("notes.db", contents);
    expect_refused_and_untouched(schema(1), "state_damaged");
  }
}

TEST_F(Databases, ATransactionThatIsNotCommittedRollsBack) {
  make(1);
  auto database = Database::open(file, schema(1));
  {
    const store::Transaction transaction(*database);
    database->execute("DELETE FROM notes");
  }
  EXPECT_EQ(database->integer("SELECT count(*) FROM notes"), 1);
}

}  // namespace
}  // namespace leasehold::testing
