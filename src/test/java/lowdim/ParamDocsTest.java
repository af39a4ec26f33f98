package lowdim;

import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaModifier;
import java.io.File;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import lowdim.testing.MainClasses;
import org.apache.commons.io.FileUtils;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.Params;
import org.junit.jupiter.api.Test;

/** The manual and the Javadoc say of each Param what its declaration says. */
class ParamDocsTest {
  private static final Pattern TABLE =
      Pattern.compile("\\| Param \\| Default \\| Meaning \\|(?: Flag \\|)?\n.*\n((?:\\|.*\n)+)");
  private static final Pattern CHOICES = Pattern.compile("; one (?:or more )?of (.+)");
  private static final Pattern NUMBER = Pattern.compile("\\d[\\d,]*(\\.\\d+)?(e-\\d+)?");

  private record Declared(Class<?> stage, String name, String byDefault, List<String> choices) {
    boolean isIn(TableRow row) {
      return row.name.equals(name)
          && row.byDefault.equals(byDefault)
          && choices.stream().allMatch(choice -> row.text.contains("`" + choice + "`"));
    }
  }

  private record TableRow(String name, String byDefault, String text) {}

  @Test
  void theManualsTablesHaveEveryParamWithItsDefaultAndChoicesAndNoOther() throws Exception {
    List<TableRow> rows = tableRows();
    List<Declared> declared = declared();
    assertThat(declared.stream().filter(it -> rows.stream().noneMatch(it::isIn))).isEmpty();
    assertThat(rows.stream().filter(row -> declared.stream().noneMatch(it -> it.isIn(row))))
        .isEmpty();
  }

  @Test
  void theJavadocOfEachParamHasItsDefault() throws Exception {
    for (Declared param : declared()) {
      Class<?> owner = param.stage.getMethod(param.name).getDeclaringClass();
      String source =
          Files.readString(Path.of("src/main/java", owner.getName().replace('.', '/') + ".java"));
      String above = source.substring(0, source.indexOf(" " + param.name + "() {"));
      String comment = withPlainNumbers(above.substring(above.lastIndexOf("/**")));
      if (!param.byDefault.equals("none")) {
        assertThat(comment).as("%s", param).contains(param.byDefault.split(", ", -1));
      }
    }
  }

  private static List<Declared> declared() throws ReflectiveOperationException {
    List<Declared> all = new ArrayList<>();
    for (JavaClass type : MainClasses.ALL) {
      if (type.isAssignableTo(Params.class)
          && type.getModifiers().containsAll(Set.of(JavaModifier.PUBLIC, JavaModifier.FINAL))) {
        Params stage = (Params) type.reflect().getConstructor().newInstance();
        for (Param<?> param : stage.params()) {
          Matcher choices = CHOICES.matcher(param.doc());
          all.add(
              new Declared(
                  stage.getClass(),
                  param.name(),
                  stage.hasDefault(param) ? spelt(stage.getOrDefault(param)) : "none",
                  choices.find() ? List.of(choices.group(1).split(", ", -1)) : List.of()));
        }
      }
    }
    assertThat(all).extracting(Declared::name).contains("k", "regParam", "metricName");
    return all;
  }

  private static List<TableRow> tableRows() throws IOException {
    List<TableRow> rows = new ArrayList<>();
    for (File page : FileUtils.listFiles(new File("docs"), new String[] {"md"}, false)) {
      TABLE
          .matcher(Files.readString(page.toPath()))
          .results()
          .flatMap(table -> table.group(1).lines())
          .forEach(
              line -> {
                String[] cells = line.replace("`", "").split("\\|", -1);
                rows.add(new TableRow(cells[1].strip(), withPlainNumbers(cells[2].strip()), line));
              });
    }
    return rows;
  }

  private static String spelt(Object value) {
    if (value.equals("")) {
      return "none"; // The name of no column.
    }
    return value instanceof String[] words
        ? String.join(", ", words)
        : withPlainNumbers(value.toString().replace("E-", "e-"));
  }

  /** So that 1e-4 equals 1.0e-4, and 1,024 equals 1024. */
  private static String withPlainNumbers(String text) {
    return NUMBER
        .matcher(text)
        .replaceAll(
            number ->
                new BigDecimal(number.group().replace(",", ""))
                    .stripTrailingZeros()
                    .toPlainString());
  }
}
