#include "client/cli/linux/signals.hpp"

namespace leasehold::client {

Signals::Signals() {
  sigemptyset(&held_);
  for (const int number : {SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGALRM, SIGXCPU,
                           SIGPWR, SIGWINCH, SIGURG, SIGTSTP, SIGCONT, SIGCHLD}) {
    sigaddset(&held_, number);
  }
  for (int number = SIGRTMIN; number <= SIGRTMAX; ++number) {
    sigaddset(&held_, number);
  }
  sigset_t blocked = held_;
  sigaddset(&blocked, SIGPIPE);  // a warning to a closed stderr must not end the wrapper
  pthread_sigmask(SIG_BLOCK, &blocked, &original_mask_);
  // With SIGCHLD ignored there would be no exit status to pass on.
  struct sigaction usual {};
  usual.sa_handler = SIG_DFL;
  sigaction(SIGCHLD, &usual, &original_child_action_);
}

std::optional<siginfo_t> Signals::take(Milliseconds patience) const {
  const timespec limit{patience.count() / 1000, patience.count() % 1000 * 1'000'000};
  siginfo_t signal{};
  return sigtimedwait(&held_, &signal, &limit) > 0 ? std::optional(signal) : std::nullopt;
}

void Signals::suffer(int number) {
  sigset_t only;
  sigset_t before;
  sigemptyset(&only);
  sigaddset(&only, number);
  // Raised while it is held, so that with the terminal's own Ctrl-Z pending we stop only once.
  raise(number);
  pthread_sigmask(SIG_UNBLOCK, &only, &before);
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
}

bool Signals::is_fatal(int number) {
  struct sigaction action {};
  sigaction(number, nullptr, &action);
  return action.sa_handler != SIG_IGN && number != SIGWINCH && number != SIGURG &&
         number != SIGTSTP && number != SIGCONT && number != SIGCHLD;
}

bool Signals::is_pending(int number) {
  sigset_t pending;
  sigpending(&pending);
  return sigismember(&pending, number) == 1;
}

void Signals::restore() const {
  sigaction(SIGCHLD, &original_child_action_, nullptr);
  pthread_sigmask(SIG_SETMASK, &original_mask_, nullptr);
}

}  // namespace leasehold::client
