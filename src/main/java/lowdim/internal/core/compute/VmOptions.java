package lowdim.internal.core.compute;

import com.sun.management.HotSpotDiagnosticMXBean;
import java.lang.management.ManagementFactory;
import java.util.Optional;

/** Reads the -XX options of a HotSpot JVM. */
final class VmOptions {
  private VmOptions() {}

  /** Empty when this JVM is not HotSpot or has no such option. */
  static Optional<String> valueOf(String option) {
    try {
      return Optional.ofNullable(ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class))
          .map(bean -> bean.getVMOption(option).getValue());
    } catch (IllegalArgumentException | SecurityException | LinkageError e) {
      return Optional.empty();
    }
  }
}
