package lowdim.internal.core;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;

/**
 * Converts between the constants of an enum and the names that users and saved models give them,
 * such as log-normal for LOG_NORMAL.
 */
public final class Choices {
  private Choices() {}

  public static String label(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  public static List<String> labels(Class<? extends Enum<?>> type) {
    return Arrays.stream(type.getEnumConstants()).map(Choices::label).toList();
  }

  /** The word must be one of {@link #labels}. */
  public static <E extends Enum<E>> E constant(Class<E> type, String label) {
    return type.getEnumConstants()[labels(type).indexOf(label)];
  }
}
