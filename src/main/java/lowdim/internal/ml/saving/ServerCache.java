package lowdim.internal.ml.saving;

/**
 * From Spark 4.1 on, a Connect server keeps each fitted model on its own disk, whatever the default
 * file system. It says so through a flag of the thread, which stages inside others see too.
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
