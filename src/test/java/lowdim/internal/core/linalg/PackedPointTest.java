package lowdim.internal.core.linalg;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PackedPointTest {
  @ParameterizedTest
  @ValueSource(doubles = {0.5, 0.1, 1e300, 1e-300, -0.0})
  void everyBitComesBackAndFloatsTakeFourBytes(double value) {
    double[] values = {1, value, -3};
    int bytes = (float) value == value ? 4 : 8;
    for (Point row :
        List.of(Point.dense(values), Point.sparse(1 << 30, new int[] {0, 7, 1 << 29}, values))) {
      byte[] packed = PackedPoint.pack(row);

      assertThat(PackedPoint.unpack(packed)).usingRecursiveComparison().isEqualTo(row);
      assertThat(packed).hasSize(8 + (int) row.storedBytes(bytes));
    }
  }
}
