/** The constants that set x, y and z in `@workgroup_size`. */
export const sideNames = ['workgroup_size', 'workgroup_size_y', 'workgroup_size_z'];
