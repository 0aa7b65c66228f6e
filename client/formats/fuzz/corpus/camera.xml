<s><imageSize>640 480</imageSize><K><data>500 0 320 0 500 240 0 0 1</data></K></s>
