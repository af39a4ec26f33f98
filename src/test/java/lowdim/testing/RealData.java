package lowdim.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.nio.file.Files;
import java.nio.file.Path;

/** The public data sets in the folder that LOWDIM_DATA names, which may hold only some of them. */
public final class RealData {
  private RealData() {}

  /**
   * Skips the calling test if the data set, the first part of the name, is absent. A wrong
   * LOWDIM_DATA or a data set that lacks a file is a mistake, and fails.
   */
  public static Path path(String name) {
    String folder = System.getenv("LOWDIM_DATA");
    assumeTrue(folder != null && !folder.isEmpty(), "LOWDIM_DATA is not set");
    assertThat(Path.of(folder)).as("LOWDIM_DATA").isDirectory();
    Path dataSet = Path.of(folder).resolve(Path.of(name).getName(0));
    assumeTrue(Files.exists(dataSet), dataSet + " is absent");
    return Path.of(folder, name);
  }
}
