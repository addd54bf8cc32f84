#include "daemon/site/store/journal.hpp"

#include <future>

#include "tests/support/helpers.hpp"

namespace leasehold::testing {
namespace {

// Remembers the names of the values in each write, and can be made to wait or to fail.
class WatchedStore final : public site::JournalStore {
 public:
  site::StoredValues load_values() override { return {}; }
  void load_leases(const std::function<void(site::Lease)>& /*visit*/) override {}
  [[nodiscard]] size_t batch_limit() const override { return 3; }

  void write(std::span<const site::Record* const> records) override {
    const std::lock_guard lock(mutex_);
    if (full) {
      throw Fault({"storage_failed", "disk full"});
    }
    writes_ += writes_.empty() ? "" : " ";
    for (const site::Record* record : records) {
      writes_ += std::get<site::ValueChange>(*record).name;
    }
  }

  std::string writes() {
    const std::lock_guard lock(mutex_);
    return writes_;
  }

  std::atomic<bool> full = false;

 private:
  std::mutex mutex_;
  std::string writes_;
};

std::vector<site::Record> named(std::string_view letters) {
  std::vector<site::Record> records;
  for (const char letter : letters) {
    records.emplace_back(site::ValueChange{std::string(1, letter)});
  }
  return records;
}

TEST(Journals, WriteWhatIsWaitingTogetherInOrderAndNeverSplitAGroup) {
  WatchedStore store;
  site::Journal journal(store);
  site::Journal::Ticket last = 0;
  for (const char* group : {"a", "b", "cd", "e", "fghi"}) {
    last = journal.append(named(group));
  }
  EXPECT_FALSE(journal.is_durable(last));
  journal.start();
  EXPECT_TRUE(journal.wait(last));
  EXPECT_EQ(store.writes(), "ab cde fghi");
}

TEST(Journals, AfterAFailureAppendsAreKeptAndCommitsAreDropped) {
  WatchedStore store;
  site::Journal journal(store);
  journal.start();
  store.full = true;
  const auto ticket = journal.append(named("a"));
  EXPECT_THAT(message_of(journal.wait(ticket)), HasSubstr("disk full"));
  EXPECT_EQ(code_of(journal.commit(named("b"))), "storage_failed");
  EXPECT_TRUE(journal.is_failing());
  store.full = false;
  EXPECT_TRUE(eventually([&] { return !journal.is_failing(); }));
  EXPECT_TRUE(journal.is_durable(ticket));
  EXPECT_EQ(store.writes(), "a");
}

TEST(Journals, StoppingWritesWhatIsWaitingAndRefusesTheRest) {
  WatchedStore store;
  site::Journal journal(store);
  journal.start();
  journal.append(named("a"));
  journal.stop();
  EXPECT_FALSE(journal.wait(journal.append(named("b"))));
  EXPECT_FALSE(journal.commit(named("c")));
  EXPECT_EQ(store.writes(), "a");
}

TEST(Journals, TakeRecordsFromManyThreads) {
  WatchedStore store;
  site::Journal journal(store);
  journal.start();
  std::vector<std::future<void>> writers(8);
  for (auto& writer : writers) {
    writer = std::async(std::launch::async, [&] {
      for (int round = 0; round < 200; ++round) {
        (round % 2 == 0 ? journal.commit(named("x")) : journal.wait(journal.append(named("x"))))
            .or_throw();
      }
    });
  }
  for (auto& writer : writers) {
    writer.get();
  }
  const std::string writes = store.writes();
  EXPECT_EQ(std::count(writes.begin(), writes.end(), 'x'), 1600);
}

}  // namespace
}  // namespace leasehold::testing
