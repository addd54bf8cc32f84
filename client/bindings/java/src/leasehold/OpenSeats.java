package leasehold;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;

/**
 * Keeps open seats from the garbage collector, and releases them when the JVM ends. The library
 * does that too, but on Windows only if its own C run-time library sees the exit.
 */
final class OpenSeats {
  private static final long PARTING_SECONDS = 4;
  private static final Set<Handle> HANDLES = new HashSet<>();

  private static Thread hook;

  private OpenSeats() {}

  static synchronized void add(Handle handle) {
    if (HANDLES.add(handle) && HANDLES.size() == 1) {
      hook = Daemons.make("exit", OpenSeats::releaseAll);
      unlessEnding(() -> Runtime.getRuntime().addShutdownHook(hook));
    }
  }

  /** The hook goes with the last seat, or it would keep a plug-in's classes loaded. */
  static synchronized void remove(Handle handle) {
    if (HANDLES.remove(handle) && HANDLES.isEmpty()) {
      unlessEnding(() -> Runtime.getRuntime().removeShutdownHook(hook));
    }
  }

  private static void unlessEnding(Runnable change) {
    try {
      change.run();
    } catch (IllegalStateException ignored) {
      // The hooks have started already.
    }
  }

  private static synchronized List<Handle> all() {
    return new ArrayList<>(HANDLES);
  }

  /** All at once, so that a silent site delays the end only once. */
  private static void releaseAll() {
    List<Thread> releases = new ArrayList<>();
    for (Handle handle : all()) {
      releases.add(Daemons.make("release", handle::releaseAfterAnyClose));
    }
    releases.forEach(Thread::start);
    long deadline = System.nanoTime() + TimeUnit.SECONDS.toNanos(PARTING_SECONDS);
    try {
      for (Thread release : releases) {
        TimeUnit.NANOSECONDS.timedJoin(release, deadline - System.nanoTime());
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
