package lowdim.internal.core.compute;

import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Which VectorOps this JVM runs, and why.
 *
 * @param advice why the SIMD ones are not in use and how to get them; empty when they are
 */
public record OpsChoice(VectorOps ops, String advice) {
  private static final Logger LOG = LoggerFactory.getLogger(OpsChoice.class);

  public static final OpsChoice ACTIVE = choose();

  private static OpsChoice choose() {
    if (!Fma.IN_HARDWARE) {
      return plain(
          "This processor has no fused multiply-add, so results may differ in their last bits"
              + " from those of other machines.");
    }
    if (ModuleLayer.boot().findModule("jdk.incubator.vector").isEmpty()) {
      return plain(
          "For the faster SIMD kernel, add --add-modules=jdk.incubator.vector to"
              + " spark.driver.extraJavaOptions and spark.executor.extraJavaOptions.");
    }
    if (!VmOptions.valueOf("TieredStopAtLevel").orElse("4").equals("4")) {
      return plain("For the faster SIMD kernel, remove the Java option -XX:TieredStopAtLevel.");
    }
    try {
      // By name, because the class cannot be linked in a JVM without the incubator module.
      VectorOps simd =
          Class.forName("lowdim.internal.core.compute.simd.SimdOps")
              .asSubclass(VectorOps.class)
              .getConstructor()
              .newInstance();
      LOG.info("lowdim kernel: {}", simd.name());
      return new OpsChoice(simd, "");
    } catch (ReflectiveOperationException | LinkageError e) {
      Throwable cause = e.getCause() == null ? e : e.getCause();
      return plain("The SIMD kernel does not run on this JVM: " + cause);
    }
  }

  private static OpsChoice plain(String advice) {
    LOG.warn("lowdim kernel: plain Java. {}", advice);
    return new OpsChoice(VectorOps.plain(), advice);
  }
}
