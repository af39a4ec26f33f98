/** The inner loops on arrays, behind one interface with a SIMD and a plain version. */
package lowdim.internal.core.compute;
