package lowdim.internal.core.maps;

import java.io.Serializable;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;

/**
 * Caches the copies of a matrix in the layouts that each precision and each VectorOps needs. A copy
 * is made once, on the machine that uses it. Reading the cache takes no lock, because every core
 * reads it for each row that is projected alone.
 */
final class Layouts implements Serializable {
  private static final long serialVersionUID = 1L;

  private transient volatile Map<Object, Object> made;

  @SuppressWarnings("unchecked") // A key always comes with the same type.
  <T> T get(Object key, Supplier<T> make) {
    Object known = made == null ? null : made.get(key);
    return (T) (known == null ? makeOnce(key, make) : known);
  }

  private synchronized Object makeOnce(Object key, Supplier<?> make) {
    if (made == null) {
      made = new ConcurrentHashMap<>();
    }
    return made.computeIfAbsent(key, unused -> make.get());
  }
}
