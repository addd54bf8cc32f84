#pragma once

#include "client/core/borrow_share.hpp"
#include "client/core/borrowing.hpp"
#include "client/core/lease_ledger.hpp"
#include "client/core/own_license.hpp"

namespace leasehold::client {

// What the pause between requests that a site records as denials grows to.
inline constexpr Seconds longest_denial_pause{30};

// Where one running app gets its right to run: a borrowed seat if there is one, or else the
// machine's own license, or else the site. The same choice is made at every renewal, so an app
// moves between them unaided. For one thread at a time, but for site().
class Supply {
 public:
  explicit Supply(const Setup& setup);

  // With `queue`, the code is "queued" if no server has a seat and one gave a place in its queue.
  // queue_pause() then says when to ask again.
  Result<Holding> obtain(bool queue, const Errand& errand);
  [[nodiscard]] Seconds queue_pause() const { return queue_pause_; }
  // Of the last lease from the site; zero before the first.
  [[nodiscard]] Seconds lifetime() const { return lifetime_; }

  // Frees the floating seat, also one whose grant never arrived, or leaves the queue. A borrowed
  // seat stays borrowed, for another app to use.
  Status release(const Errand& errand);

  Result<Holding> borrow(Seconds length, Line& line);
  Result<bool> give_back(Line& line) { return borrowing_.give_back(line); }

  SiteSession& site() { return site_; }

 private:
  struct Place {
    std::string server;
    Uptime since{0};
    Uptime next_look{0};  // at the other servers
  };

  Result<SiteGrant> renew_or_take(bool queue, const Errand& errand);
  Result<SiteGrant> take(bool queue, const Errand& errand);
  bool has_several_servers() { return site_.link().servers().count() > 1; }
  Result<std::optional<Holding>> from_borrow();
  Status release_floating(const Errand& errand);
  Result<Holding> from_site(bool queue, const Errand& errand);
  void start_new_session();

  const Setup& setup_;
  SiteSession site_;
  Borrowing borrowing_;
  BorrowShare share_;
  OwnLicense own_license_;
  LeaseLedger ledger_;

  std::string session_id_;
  std::optional<protocol::LeaseChain> chain_;  // while the site holds a lease for the session
  bool site_knows_session_ = false;            // it may hold a lease or a place in the queue
  bool answer_was_lost_ = false;  // since the last grant, so any server may hold a lease
  std::optional<Place> place_;    // while the last answer was a place in a queue
  Seconds queue_pause_{1};
  Seconds lifetime_{0};
  Uptime lease_ends_{0};
};

}  // namespace leasehold::client
