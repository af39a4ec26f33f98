package lowdim;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import lowdim.internal.BadInputException;
import lowdim.internal.core.methods.Method;
import lowdim.internal.core.methods.Methods;
import lowdim.internal.io.Input;
import lowdim.testing.MainClasses;
import org.apache.commons.io.FileUtils;
import org.apache.spark.sql.Dataset;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
  /** Each layer is a folder, and the public packages that belong to it. */
  private static final List<List<String>> LAYERS =
      List.of(
          List.of("internal.core", "bounds"),
          List.of("internal.ml", "api", "sql", "feature", "neighbors", "classification"),
          List.of("internal.evaluation", "evaluation"),
          List.of("internal.io"),
          List.of("internal.job", "cli"));

  private static final JavaClasses CLASSES = MainClasses.ALL;

  @Test
  void everyClassButTheExceptionLiesInALayer() {
    classes()
        .that()
        .doNotBelongToAnyOf(BadInputException.class)
        .and()
        .doNotHaveFullyQualifiedName("lowdim.internal.package-info")
        .should()
        .resideInAnyPackage(packages(0, LAYERS.size()))
        .check(CLASSES);
    assertThat(BadInputException.class.getName()).isEqualTo("lowdim.internal.BadInputException");
    for (JavaClass type : CLASSES) {
      assertThat(
              Path.of(
                  "src/main/java", type.getPackageName().replace('.', '/'), "package-info.java"))
          .exists();
    }
  }

  @Test
  void aLayerUsesOnlyThoseBeforeIt() {
    for (int i = 1; i < LAYERS.size(); i++) {
      noClasses()
          .that()
          .resideInAnyPackage(packages(0, i))
          .should()
          .dependOnClassesThat()
          .resideInAnyPackage(packages(i, LAYERS.size()))
          .check(CLASSES);
    }
  }

  @Test
  void noPackagesDependOnEachOtherInACircle() {
    slices().matching("lowdim.(**)").should().beFreeOfCycles().check(CLASSES);
  }

  @Test
  void theCoreIsFreeOfSparkAndScala() {
    noClasses()
        .that()
        .resideInAnyPackage(packages(0, 1))
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("org.apache.spark..", "org.apache.hadoop..", "scala..")
        .check(CLASSES);
  }

  @Test
  void onlyTheCommandLineParsesFlagsAndItHandlesNoRows() {
    noClasses()
        .that()
        .resideOutsideOfPackage("lowdim.cli")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("picocli..")
        .check(CLASSES);
    noClasses()
        .that()
        .resideInAPackage("lowdim.cli")
        .should()
        .dependOnClassesThat()
        .belongToAnyOf(Dataset.class, Input.class)
        .check(CLASSES);
  }

  @Test
  void noClassTellsMethodsApartByName() throws IOException {
    // The other names are also words of Params, such as the activation max.
    String names =
        Stream.concat(Methods.LINEAR.stream().map(Method::name), Stream.of("pca"))
            .collect(Collectors.joining("|", "\"(", ")\""));
    for (File source : MainClasses.SOURCES) {
      assertThat(Files.readString(source.toPath()))
          .as("%s", source)
          .doesNotContainPattern(
              "(case |equals\\w*\\(|contains\\()" + names + "|" + names + "(\\.equals| ->)");
    }
  }

  @Test
  void testsLieInThePackagesOfTheProduct() {
    for (File test : FileUtils.listFiles(new File("src/test/java"), new String[] {"java"}, true)) {
      Path folder = Path.of("src/test/java").relativize(test.toPath().getParent());
      if (!folder.endsWith("contract") && !folder.endsWith("testing")) {
        assertThat(Path.of("src/main/java").resolve(folder)).isDirectory();
      }
    }
  }

  /**
   * Databricks' fork is not binary compatible for Catalyst, and json4s changes between releases.
   */
  @Test
  void onlyTheProbedUdfsUseSparksInternals() {
    noClasses()
        .that()
        .haveNameNotMatching("lowdim.internal.ml.udf.(CatalystCall|UnboxedFunction).*")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("..catalyst..", "..sql.execution..", "org.json4s..")
        .check(CLASSES);
  }

  private static String[] packages(int from, int to) {
    return LAYERS.subList(from, to).stream()
        .flatMap(List::stream)
        .map(name -> "lowdim." + name + "..")
        .toArray(String[]::new);
  }
}
