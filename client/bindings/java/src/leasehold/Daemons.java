package leasehold;

/** The binding's threads, none of which keeps the JVM alive. */
final class Daemons {
  private Daemons() {}

  static Thread make(String job, Runnable work) {
    Thread thread = new Thread(work, "leasehold-" + job);
    thread.setDaemon(true);
    return thread;
  }
}
