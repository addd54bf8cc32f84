package leasehold;

/** Hears of changes to a {@link Seat}. */
@FunctionalInterface
public interface SeatListener {
  /**
   * Is called in order, on a daemon thread of the seat's. It may block, use the seat or close it.
   * What it throws is logged with java.util.logging, and goes no further.
   */
  void onEvent(Event event, Notice why);
}
