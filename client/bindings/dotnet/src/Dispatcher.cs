using System;
using System.Collections.Generic;
using System.Diagnostics;
using System.Threading;

namespace Leasehold
{
/// <summary>
/// Takes events from the library's thread to the handlers. They run on another, since
/// leasehold_free waits for the callback, and a handler may be waiting for the thread that frees.
/// </summary>
internal sealed class Dispatcher
{
    // As in the library.
    private const int MostWaiting = 64;

    private readonly object sender;
    private readonly Func<EventHandler<SeatEventArgs>> handlers;
    private volatile bool stopped;

    // Its lock guards `delivering` too.
    private readonly Queue<SeatEventArgs> waiting = new Queue<SeatEventArgs>();
    private bool delivering;

    internal Dispatcher(object sender, Func<EventHandler<SeatEventArgs>> handlers)
    {
        this.sender = sender;
        this.handlers = handlers;
        Callback = Post;
    }

    /// <summary>The library's pointer is good only while this delegate lives.</summary>
    internal NativeMethods.EventCallback Callback { get; }

    internal void Stop() => stopped = true;

    private void Post(int kind, IntPtr code, IntPtr message, IntPtr context)
    {
        if (kind < 0 || kind > (int)SeatEvent.Queued)
        {
            return;
        }
        var change = new SeatEventArgs((SeatEvent)kind, Utf8.Decode(code), Utf8.Decode(message));
        lock (waiting)
        {
            if (waiting.Count == MostWaiting)
            {
                waiting.Dequeue();
            }
            waiting.Enqueue(change);
            if (!delivering)
            {
                // Not the pool's: a handler may block, and Mono waits for the pool as it exits.
                new Thread(DeliverAll) { IsBackground = true }.Start();
                delivering = true;
            }
        }
    }

    private void DeliverAll()
    {
        for (SeatEventArgs change = Next(); change != null; change = Next())
        {
            foreach (Delegate handler in handlers()?.GetInvocationList() ?? new Delegate[0])
            {
                Deliver((EventHandler<SeatEventArgs>)handler, change);
            }
        }
    }

    private SeatEventArgs Next()
    {
        lock (waiting)
        {
            delivering = waiting.Count > 0;
            return delivering ? waiting.Dequeue() : null;
        }
    }

    private void Deliver(EventHandler<SeatEventArgs> handler, SeatEventArgs change)
    {
        try
        {
            if (!stopped)
            {
                handler(sender, change);
            }
        }
        catch (Exception thrown)
        {
            Trace.TraceWarning("A handler of Seat.Changed threw: {0}", thrown);
        }
    }
}
}
