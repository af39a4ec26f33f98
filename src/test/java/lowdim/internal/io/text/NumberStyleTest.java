package lowdim.internal.io.text;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.charset.StandardCharsets;
import java.util.Random;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

class NumberStyleTest {
  @Test
  void shortCellsAreWholeNumbersOnlyIfAllDigits() {
    Random random = new Random(1);
    for (int i = 0; i < 20_000; i++) {
      byte[] bytes = new byte[12];
      for (int at = 0; at < bytes.length; at++) {
        bytes[at] =
            (byte) (random.nextInt(9) == 0 ? random.nextInt(256) : '0' + random.nextInt(10));
      }
      String cell = new String(bytes, 1, 1 + random.nextInt(9), StandardCharsets.ISO_8859_1);
      if (!cell.matches("(?s).*[-+.eE].*")) {
        assertThat((Object) NumberStyle.PLAIN.parse(bytes, 1, 1 + cell.length()))
            .as(cell)
            .isEqualTo(cell.matches("\\d+") ? Double.parseDouble(cell) : Double.NaN);
      }
    }
  }

  @Test
  void numbersRoundAsTheJdkRoundsThem() {
    Random random = new Random(1);
    for (int i = 0; i < 50_000; i++) {
      String digits =
          random
              .ints(1 + random.nextInt(22), 0, 10)
              .mapToObj(Integer::toString)
              .collect(Collectors.joining());
      String text =
          new StringBuilder(digits).insert(random.nextInt(digits.length() + 1), '.')
              + (i % 3 == 0 ? "e" + (random.nextInt(600) - 330) : "");
      assertThat(NumberStyle.POINT.parse(text)).as(text).isEqualTo(Double.parseDouble(text));
    }
  }
}
