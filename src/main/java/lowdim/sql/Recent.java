package lowdim.sql;

import java.lang.ref.SoftReference;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;

/**
 * A small cache of values that are costly to make. It holds them by soft references, so that the
 * garbage collector can free them, since no task says when it is done with one.
 */
final class Recent<K, V> {
  private final int most;
  private final Map<K, SoftReference<V>> values = new ConcurrentHashMap<>();

  Recent(int most) {
    this.most = most;
  }

  V get(K key, Supplier<V> make) {
    V known = find(key);
    return known == null ? makeOnce(key, make) : known;
  }

  private V find(K key) {
    SoftReference<V> held = values.get(key);
    return held == null ? null : held.get();
  }

  /** The other cores wait, and do not each make a copy. */
  private synchronized V makeOnce(K key, Supplier<V> make) {
    V value = find(key);
    if (value == null) {
      value = make.get();
      if (values.size() >= most) {
        values.clear();
      }
      values.put(key, new SoftReference<>(value));
    }
    return value;
  }
}
