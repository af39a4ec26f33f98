/** The vector operations on the Vector API. They are compiled apart and loaded by name. */
package lowdim.internal.core.compute.simd;
