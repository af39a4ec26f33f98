package lowdim.internal.core;

import java.util.Iterator;
import java.util.function.Function;
import org.apache.commons.collections4.iterators.LazyIteratorChain;

/** A flat-map over iterators that expands only one element at a time. */
public final class Lazily {
  private Lazily() {}

  /** The iterator of a flat-mapped Stream is not lazy. */
  public static <A, B> Iterator<B> flatten(Iterator<A> parts, Function<A, Iterator<B>> expand) {
    return new LazyIteratorChain<>() {
      @Override
      protected Iterator<B> nextIterator(int count) {
        return parts.hasNext() ? expand.apply(parts.next()) : null;
      }
    };
  }
}
