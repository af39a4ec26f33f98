package lowdim;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import java.nio.file.Path;
import java.util.List;
import lowdim.testing.MainClasses;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
  /** A package may use only those before it. */
  private static final List<String> LAYERS =
      List.of(
          "internal",
          "internal.random",
          "internal.compute",
          "internal.compute.simd",
          "internal.linalg",
          "internal.maps",
          "bounds",
          "internal.methods",
          "internal.spec",
          "internal.search.core",
          "api",
          "internal.io.fs",
          "internal.saving",
          "internal.columns",
          "internal.spark",
          "internal.stage",
          "internal.search",
          "internal.svm",
          "internal.learn",
          "internal.kernel",
          "feature",
          "neighbors",
          "classification",
          "internal.scoring",
          "evaluation",
          "internal.recipe",
          "internal.sweep",
          "internal.plan",
          "internal.io.scan",
          "internal.io.text",
          "internal.io.csv",
          "internal.io.json",
          "internal.io.libsvm",
          "internal.io.array",
          "internal.io.image",
          "internal.io.parquet",
          "internal.io.spark",
          "internal.io",
          "internal.io.output",
          "report",
          "internal.job",
          "cli");

  private static final JavaClasses CLASSES = MainClasses.ALL;

  @Test
  void everyPackageHasALayerAndAPackageInfo() {
    for (JavaClass type : CLASSES) {
      assertThat(type.getPackageName()).isIn(packages(0, LAYERS.size()));
      assertThat(
              Path.of(
                  "src/main/java", type.getPackageName().replace('.', '/'), "package-info.java"))
          .exists();
    }
  }

  @Test
  void aPackageUsesOnlyThoseBeforeIt() {
    for (int i = 1; i < LAYERS.size(); i++) {
      noClasses()
          .that()
          .resideInAPackage("lowdim." + LAYERS.get(i - 1))
          .should()
          .dependOnClassesThat()
          .resideInAnyPackage(packages(i, LAYERS.size()).toArray(String[]::new))
          .check(CLASSES);
    }
  }

  @Test
  void theCoreIsFreeOfSpark() {
    noClasses()
        .that()
        .resideInAnyPackage(packages(0, LAYERS.indexOf("bounds") + 1).toArray(String[]::new))
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("org.apache.spark..", "org.apache.hadoop..", "scala..")
        .check(CLASSES);
  }

  /**
   * Databricks' fork is not binary compatible for Catalyst, and json4s changes between releases.
   */
  @Test
  void nothingUsesSparksInternals() {
    noClasses()
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("..catalyst..", "..sql.execution..", "org.json4s..")
        .check(CLASSES);
  }

  private static List<String> packages(int from, int to) {
    return LAYERS.subList(from, to).stream().map(name -> "lowdim." + name).toList();
  }
}
