package lowdim.internal.ml.saving;

/**
 * Detects that a Spark Connect server is saving or loading a model for its own cache. From Spark
 * 4.1 on, the server keeps each fitted model on its local disk, whatever the default file system.
 * It signals that by a thread-local flag, which nested stages see too.
 */
final class ServerCache {
  private static final ThreadLocal<?> FLAG = find();

  private ServerCache() {}

  static boolean isInUse() {
    return Boolean.TRUE.equals(FLAG.get());
  }

  private static ThreadLocal<?> find() {
    try {
      Class<?> type = Class.forName("org.apache.spark.ml.util.ReadWriteUtils$");
      return (ThreadLocal<?>)
          type.getMethod("localSavingModeState").invoke(type.getField("MODULE$").get(null));
    } catch (ReflectiveOperationException olderSpark) {
      return new ThreadLocal<>();
    }
  }
}
