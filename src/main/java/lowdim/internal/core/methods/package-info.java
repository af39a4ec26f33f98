/** The table of methods, whose entries hold all that is known of each. */
package lowdim.internal.core.methods;
