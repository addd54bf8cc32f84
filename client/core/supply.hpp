#pragma once

#include "client/core/borrowing.hpp"
#include "client/core/own_license.hpp"

namespace leasehold::client {

// Where one running app gets its right to run: a borrowed seat if there is one, or else the
// machine's own license, or else the site. The same choice is made at every renewal, so an app
// moves between them unaided. For one thread at a time, but for site().
class Supply {
 public:
  explicit Supply(const Setup& setup);

  // With `queue`, a full pool gives the code "queued", and queue_pause() says when to ask again.
  Result<Holding> obtain(bool queue, const Errand& errand);
  [[nodiscard]] Seconds queue_pause() const { return queue_pause_; }
  // Of the last lease from the site; zero before the first.
  [[nodiscard]] Seconds lifetime() const { return lifetime_; }

  // Frees the floating seat, or leaves the queue. A borrowed seat stays borrowed.
  Status release(const Errand& errand);

  Result<Holding> borrow(Seconds length, Line& line);
  Result<bool> give_back(Line& line) { return borrowing_.give_back(line); }

  SiteSession& site() { return site_; }

 private:
  Result<Holding> from_site(bool queue, const Errand& errand);
  void start_new_session();

  const Setup& setup_;
  SiteSession site_;
  Borrowing borrowing_;
  OwnLicense own_license_;

  std::string session_id_;
  std::optional<protocol::LeaseChain> chain_;  // while the site holds a lease for the session
  bool site_knows_session_ = false;            // it may hold a lease or a place in the queue
  Seconds queue_pause_{1};
  Seconds lifetime_{0};
  Uptime lease_ends_{0};
};

}  // namespace leasehold::client
