#include "client/cli/child.hpp"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>

#include "common/base/files.hpp"
#include "common/base/text.hpp"

namespace leasehold::client {
namespace {

std::vector<char*> pointers_to(std::vector<std::string>& words) {
  std::vector<char*> pointers;
  pointers.reserve(words.size() + 1);
  for (std::string& word : words) {
    pointers.push_back(word.data());
  }
  pointers.push_back(nullptr);
  return pointers;
}

std::vector<std::string> environment_with(const std::map<std::string, std::string>& variables) {
  std::vector<std::string> all;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    if (!variables.contains(std::string(split(*entry, '=').front()))) {
      all.emplace_back(*entry);
    }
  }
  for (const auto& [name, value] : variables) {
    all.push_back(fmt::format("{}={}", name, value));
  }
  return all;
}

}  // namespace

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

void Signals::restore() const {
  sigaction(SIGCHLD, &original_child_action_, nullptr);
  pthread_sigmask(SIG_SETMASK, &original_mask_, nullptr);
}

Result<Child> Child::start(std::vector<std::string> command,
                           const std::map<std::string, std::string>& variables,
                           const Signals& signals, bool tied) {
  std::vector<std::string> environment = environment_with(variables);
  const std::vector<char*> words = pointers_to(command);
  const std::vector<char*> entries = pointers_to(environment);
  // The pipe closes at a successful exec, and otherwise carries the reason.
  std::array<int, 2> ends{-1, -1};
  const pid_t process = pipe2(ends.data(), O_CLOEXEC) == 0 ? fork() : -1;
  int cause = errno;
  const FileDescriptor reading(ends[0]);
  FileDescriptor writing(ends[1]);
  if (process == 0) {
    signals.restore();
    prctl(PR_SET_PDEATHSIG, tied ? SIGTERM : 0);
    execvpe(words.front(), words.data(), entries.data());
    cause = errno;
    _exit(write(writing.get(), &cause, sizeof cause) > 0 ? 127 : 126);
  }
  writing = FileDescriptor();
  if (process > 0 && read(reading.get(), &cause, sizeof cause) <= 0) {
    return Child(process);
  }
  if (process > 0) {
    waitpid(process, nullptr, 0);
  }
  return fail(cause == ENOENT ? "not_found" : "cannot_run", "cannot run {}: {}",
              printable(command.front()), std::generic_category().message(cause));
}

void Child::send(int number) const { kill(process_, number); }

void Child::pass_on(const siginfo_t& signal) const {
  const int number = signal.si_signo;
  const bool from_keyboard_or_window =
      number == SIGINT || number == SIGQUIT || number == SIGTSTP || number == SIGWINCH;
  // A hangup goes to a session's leader alone.
  const bool to_whole_group =
      from_keyboard_or_window || (number == SIGHUP && getsid(0) != getpid());
  const bool has_it =
      signal.si_code == SI_KERNEL && to_whole_group && getpgid(process_) == getpgrp();
  if (number != SIGCHLD && !has_it && signal.si_pid != process_) {
    send(number);
  }
}

std::optional<int> Child::ending() const {
  int status = 0;
  if (waitpid(process_, &status, WNOHANG | WUNTRACED) != process_) {
    return std::nullopt;
  }
  if (!WIFSTOPPED(status)) {
    return status;
  }
  if (WSTOPSIG(status) == SIGTSTP) {
    Signals::suffer(SIGTSTP);
  }
  return std::nullopt;
}

}  // namespace leasehold::client
