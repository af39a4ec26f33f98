package lowdim.internal.io.scan;

import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Locale;
import java.util.Map;
import java.util.Set;

/** Hands out column names that differ even when case is ignored, as Spark needs. */
public final class UniqueNames {
  private final Set<String> wanted = new HashSet<>();
  private final Set<String> taken = new HashSet<>();
  private final Map<String, Integer> lastSuffix = new HashMap<>();

  /**
   * @param wanted names that will be asked for, and so must not be made up for another column
   */
  public UniqueNames(Collection<String> wanted) {
    wanted.forEach(name -> this.wanted.add(key(name)));
  }

  /** The name itself the first time, and then name_2, name_3 and so on. */
  public String claim(String name) {
    if (taken.add(key(name))) {
      return name;
    }
    while (true) {
      String candidate = name + "_" + (lastSuffix.merge(key(name), 1, Integer::sum) + 1);
      if (!wanted.contains(key(candidate)) && taken.add(key(candidate))) {
        return candidate;
      }
    }
  }

  private static String key(String name) {
    return name.toLowerCase(Locale.ROOT);
  }
}
