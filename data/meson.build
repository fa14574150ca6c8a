subdir('overlay')
